import {
  cpSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { frameHead, readFrames } from '../../../src/outputs/otlp/spool/frames.ts';
import { range, startShipping, until } from '../../support/pipeline.ts';
import { launch, preamble, ROOT, runApp, tempFolder, writeScript } from '../../support/process.ts';
import { startReceiver } from '../../support/receiver.ts';

const down = () => ({ status: 503 });
const batchFiles = (spool) =>
  readdirSync(spool)
    .filter((name) => name.endsWith('.spool'))
    .map((name) => join(spool, name));
const sorted = (receiver) =>
  receiver.records.map(({ attributes }) => attributes.n).toSorted((a, b) => a - b);
const burst = (count, from = 0) =>
  `for (let n = ${from}; n < ${from + count}; n++) log.info({ n }, 'm');`;
const KILL = `setTimeout(() => process.kill(process.pid, 'SIGKILL'), 100);`;

async function drain(spool) {
  const started = await startShipping({ service: 'later', otlp: { spool } });
  await started.pipeline.shutdown();
  return started;
}

/** A spool of 30 records in one file, each in its own frame. */
async function leftBehind() {
  const spool = tempFolder();
  const { log, pipeline } = await startShipping({ answer: down, otlp: { spool } });
  for (const n of range(30)) log.info({ n }, 'm');
  await pipeline.shutdown({ timeout: 0 });
  expect(pipeline.stats()).toMatchObject({ queued: 30, dropped: 0 });
  return spool;
}

it('sends what a killed process left, as that process logged it', async () => {
  const spool = join(tempFolder(), 'spool');
  const { otlp } = await startReceiver({ answer: down });
  const options = {
    service: 'earlier',
    otlp: { ...otlp, spool, headers: { authorization: 'CANARY' } },
  };
  expect((await runApp(options, burst(20_000) + KILL)).signal).toBe('SIGKILL');

  expect(statSync(spool).mode & 0o777).toBe(0o700);
  for (const file of batchFiles(spool)) {
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(readFileSync(file, 'latin1')).not.toContain('CANARY');
  }
  const { receiver, pipeline } = await drain(spool);
  expect(sorted(receiver)).toEqual(range(20_000));
  expect(receiver.records[0].resource['service.name']).toBe('earlier');
  expect(pipeline.stats()).toMatchObject({
    accepted: 20_000,
    recovered: 20_000,
    exported: 20_000,
    spooledBytes: 0,
  });
  expect(readdirSync(spool)).toEqual([]);
});

it('keeps what an outage outlasting the process left, and sends it unasked', async () => {
  const spool = tempFolder();
  const { otlp } = await startReceiver({ answer: down });
  const { stderr } = await runApp(
    { otlp: { ...otlp, spool }, exitHooks: { timeout: 100 } },
    `${burst(3)} process.exit();`,
  );
  expect(stderr).not.toContain('lost');
  const { receiver } = await startShipping({ otlp: { spool } });
  await until(() => receiver.records.length === 3);
});

it('holds more than the queue does, and gives it back', async () => {
  const spool = tempFolder();
  const { log, pipeline, receiver } = await startShipping({
    answer: down,
    otlp: { spool, queue: { bytes: '64k' } },
  });
  for (const n of range(20_000)) log.info({ n }, 'm');
  expect(pipeline.stats().queuedBytes).toBeLessThanOrEqual(64 * 1024);
  receiver.answer = undefined;
  await pipeline.flush();
  expect([sorted(receiver), batchFiles(spool)]).toEqual([range(20_000), []]);
});

it('stays within its bound, then falls back to memory and says so', async () => {
  const spool = tempFolder();
  const otlp = { spool: { path: spool, maxBytes: '64k' }, batch: { bytes: '8k' } };
  const { log, pipeline, receiver, said } = await startShipping({ otlp });
  for (const n of range(10_000)) log.info({ n }, 'm');
  expect(batchFiles(spool).reduce((sum, file) => sum + statSync(file).size, 0)).toBeLessThanOrEqual(
    64 * 1024,
  );
  await pipeline.flush();
  expect([sorted(receiver), said()]).toEqual([
    range(10_000),
    expect.stringContaining('is full, so records wait in memory only'),
  ]);
});

it('falls back to memory when the folder cannot be written', async () => {
  const { log, pipeline, receiver, said } = await startShipping({
    otlp: { spool: join(import.meta.filename, 'spool') },
  });
  log.error('m');
  await pipeline.flush();
  expect([receiver.bodies(), said()]).toEqual([
    ['m'],
    expect.stringMatching(/^cannot use the spool .*ENOTDIR/),
  ]);
});

it('falls back to memory when the disk takes only part of a write', async () => {
  const receiver = await startReceiver();
  const script = writeScript(
    preamble({ otlp: { ...receiver.otlp, spool: tempFolder() } }) + burst(5000),
  );
  const { stderr, code } = await launch('bash', [
    '-c',
    'ulimit -f 8; exec "$0" "$1"',
    process.execPath,
    script,
  ]);
  expect([code, sorted(receiver)]).toEqual([0, range(5000)]);
  expect(stderr).toContain('records wait in memory only');
});

it('counts the records of files that were deleted under it', async () => {
  const spool = tempFolder();
  const { log, pipeline, receiver } = await startShipping({
    otlp: { spool, queue: { bytes: '64k' } },
  });
  for (const n of range(5000)) log.info({ n }, 'm');
  for (const file of batchFiles(spool).slice(0, -2)) rmSync(file, { force: true });
  await pipeline.flush();
  expect(receiver.records.length).toBeLessThan(5000);
  expect(pipeline.stats().droppedBy.spool_lost).toBe(5000 - receiver.records.length);
});

it('is shared by cluster workers, with each record sent once', async () => {
  const spool = tempFolder();
  const receiver = await startReceiver({ answer: down });
  const options = JSON.stringify({
    ndjson: false,
    otlp: { ...receiver.otlp, spool, batch: { records: 50 } },
  });
  const runWorkers = (body) =>
    launch(process.execPath, [
      writeScript(`
    import cluster from 'node:cluster';
    import { createLogger, start } from 'logferry';
    if (cluster.isPrimary) for (const id of [0, 1, 2]) cluster.fork({ FROM: id * 1000 });
    else {
      const [pipeline, log, from] = [start(${options}), createLogger(), Number(process.env.FROM)];
      ${body}
    }`),
    ]);
  await runWorkers(`for (let n = from; n < from + 1000; n++) log.info({ n }, 'm'); ${KILL}`);
  receiver.answer = undefined;
  await runWorkers(
    `for (let n = from; n < from + 1000; n++) log.info({ n: n + 3000 }, 'm'); await pipeline.shutdown(); process.exit();`,
  );
  expect([sorted(receiver), batchFiles(spool)]).toEqual([range(6000), []]);
});

it("leaves a living process's files alone, and takes them once it dies", async () => {
  const spool = tempFolder();
  const { otlp } = await startReceiver({ answer: down });
  const app = runApp(
    { otlp: { ...otlp, spool } },
    `log.error({ n: 0 }, 'm'); console.log('saved'); setInterval(() => {}, 1000);`,
  );
  await until(() => app.output.stdout);
  const { receiver, pipeline } = await startShipping({ otlp: { spool } });
  await pipeline.flush();
  expect(receiver.records).toEqual([]);
  app.child.kill('SIGKILL');
  await until(() => receiver.records.length === 1);
});

it("waits for the lease of another host's process", async () => {
  const spool = tempFolder();
  const owner = join(spool, 'otherhost-1-a-b.owner');
  cpSync(batchFiles(await leftBehind())[0], join(spool, '1-1.otherhost-1-a-b.v1.spool'));
  writeFileSync(owner, '');
  expect((await drain(spool)).receiver.records).toHaveLength(0);
  utimesSync(owner, 0, Date.now() / 1000 - 31);
  expect((await drain(spool)).receiver.records).toHaveLength(30);
});

it('recovers from a torn tail, and touches no file that is not its own', async () => {
  const spool = await leftBehind();
  const [file] = batchFiles(spool);
  writeFileSync(file, readFileSync(file).subarray(0, -5));
  for (const name of ['notes.txt', '1-1.a-1-a-a.v2.spool'])
    writeFileSync(join(spool, name), 'other');
  const { receiver, said } = await drain(spool);
  expect([sorted(receiver), said()]).toEqual([
    range(29),
    expect.stringMatching(/skipped \d+ damaged bytes/),
  ]);
  expect(readdirSync(spool)).toHaveLength(2);
});

it('reads exactly the frames that truncation and corruption left whole', async () => {
  const payloads = fc.array(
    fc
      .uint8Array({ minLength: 1, maxLength: 80 })
      .map((bytes) => Buffer.concat([Buffer.from('LFS1'), bytes])),
    { minLength: 1 },
  );
  const flips = fc.uniqueArray(fc.tuple(fc.nat(1000), fc.integer({ min: 1, max: 255 })), {
    maxLength: 4,
    selector: ([at]) => at,
  });
  const property = fc.property(payloads, flips, fc.nat(1500), (all, changes, cut) => {
    const frames = all.map((payload) => Buffer.concat([frameHead(payload, 3), payload]));
    const file = Buffer.concat(frames).subarray(0, cut);
    for (const [at, mask] of changes) if (at < file.length) file[at] ^= mask;
    let end = 0;
    const whole = all.filter((_, i) =>
      frames[i].equals(file.subarray(end, (end += frames[i].length))),
    );
    const { bytes, count, damaged } = readFrames(file);
    expect([bytes, count]).toEqual([Buffer.concat(whole), whole.length * 3]);
    expect(damaged).toBe(file.length - bytes.length - whole.length * 16);
  });
  await fc.assert(property, { seed: 1, numRuns: 2000 });
});

it('opens a stored spool of format 1', async () => {
  const spool = tempFolder();
  cpSync(join(ROOT, 'test/fixtures/spool-v1'), spool, { recursive: true });
  const { receiver } = await drain(spool);
  expect(receiver.records).toMatchObject([
    { body: 'first', severity: 17, attributes: { n: 1 }, resource: { 'service.name': 'fixture' } },
    { body: 'second', severity: 9, attributes: { nested: { list: [1.5, 'é'] } } },
  ]);
});

it.each([0, 1])(
  'keeps the file of a split batch while a half is unsent (%i sent)',
  async (sent) => {
    const spool = tempFolder();
    const answer = (_, index) => (index === 0 ? { status: 413 } : index <= sent ? {} : down());
    const { log, pipeline, receiver } = await startShipping({
      answer,
      otlp: { spool, concurrency: 1, batch: { delay: 1 } },
    });
    for (const n of range(10)) log.info({ n }, 'm');
    await until(() => receiver.requests.length > sent + 1);
    await pipeline.shutdown({ timeout: 0 });
    expect(sorted((await drain(spool)).receiver)).toEqual(range(10));
  },
);
