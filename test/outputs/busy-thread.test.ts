import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { readFrames } from '../../src/outputs/otlp/spool/frames.ts';
import { range, startShipping, until } from '../support/pipeline.ts';
import {
  parseLines,
  preamble,
  runApp,
  runScript,
  STALL,
  tempFolder,
  untilGathered,
} from '../support/process.ts';
import { PROTOCOLS, startReceiver } from '../support/receiver.ts';

const burst = (count, message = `'m'`) =>
  `for (let n = 0; n < ${count}; n++) log.info({ n }, ${message});`;
const numbers = (receiver) => new Set(receiver.records.map(({ attributes }) => attributes.n));
const lineCount = (text) => text.split('\n').length - 1;

describe('lines', () => {
  it.each([
    preamble({ ndjson: true }),
    `import { createLogger } from 'logferry'; const log = createLogger();`,
  ])('are on stdout when the heap overflows (%#)', async (setup) => {
    const { stdout, stderr } = await runScript(
      `${setup} ${burst(2)} for (const all = []; ; ) all.push(new Array(1e5).fill(0));`,
      { env: { NODE_OPTIONS: '--max-old-space-size=32' }, cwd: tempFolder() },
    );
    expect([parseLines(stdout).length, stderr]).toEqual([2, expect.stringContaining('heap')]);
  });

  it.each([undefined, { size: '100m' }])(
    'that were gathered reach the file during a stall (rotate: %j)',
    async (rotate) => {
      const path = join(tempFolder(), 'app.log');
      const app = runApp({ ndjson: { path, rotate } }, untilGathered(path) + STALL);
      const count = Number(await until(() => app.output.stderr));
      await until(() => lineCount(readFileSync(path, 'utf8')) >= count);
      expect(parseLines(readFileSync(path, 'utf8')).map(({ n }) => n)).toEqual(range(count));
    },
  );

  it('are written once and in order when both threads write', async () => {
    const path = join(tempFolder(), 'app.log');
    const { stderr } = await runApp(
      { ndjson: { path } },
      `${untilGathered(path)}
      for (let round = 0; round < 20; round++) {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20 + 2 * round);
        for (let i = 0; i < 300; i++) log.info({ n: n++ }, 'm');
      }`,
    );
    const found = parseLines(readFileSync(path, 'utf8')).map(({ n }) => n);
    expect(found).toEqual(range(Number(stderr) + 6000));
  });

  it('reach a reader that comes back during a stall', async () => {
    const app = runApp({ ndjson: true }, `${burst(20_000)} console.error('logged'); ${STALL}`);
    app.child.stdout.pause();
    await until(() => app.output.stderr);
    app.child.stdout.resume();
    await until(() => lineCount(app.output.stdout) >= 20_000);
    expect(parseLines(app.output.stdout).map(({ n }) => n)).toEqual(range(20_000));
  });

  it('start no thread while they are few, or one in a turn', async () => {
    const { otlp } = await startReceiver();
    const { stderr } = await runApp(
      { ndjson: { path: join(tempFolder(), 'app.log') }, otlp },
      `process.on('worker', () => console.error('a thread'));
      ${burst(10)}
      for (let n = 0; n < 6000; n++) { log.info('m'); await new Promise(setImmediate); }`,
    );
    expect(stderr).toBe('');
  });
});

describe('the spool', () => {
  const spooled = (spool) =>
    readdirSync(spool)
      .filter((name) => name.endsWith('.spool'))
      .reduce((sum, name) => sum + readFrames(readFileSync(join(spool, name))).count, 0);

  it.each([
    ['a few', `let n = 0; while (n < 3) log.info({ n: n++ }, 'm');`],
    [
      'the last of many',
      // Records that leave the spool's size as it was are waiting in memory.
      `let n = 0;
      for (let same = 0; same < 5; ) {
        const before = pipeline.stats().spooledBytes;
        log.info({ n: n++ }, 'm');
        same = pipeline.stats().spooledBytes === before ? same + 1 : 0;
      }`,
    ],
  ])('gets %s records during a stall, for the next process to send', async (_, logging) => {
    const spool = tempFolder();
    const { otlp } = await startReceiver({ answer: () => ({ status: 503 }) });
    const app = runApp({ otlp: { ...otlp, spool } }, `${logging} console.log(n); ${STALL}`);
    const count = Number(await until(() => app.output.stdout));
    await until(() => spooled(spool) >= count);
    app.child.kill('SIGKILL');
    await app;
    const { pipeline, receiver } = await startShipping({ otlp: { spool } });
    await pipeline.shutdown();
    expect([receiver.records.length, numbers(receiver).size]).toEqual([count, count]);
  });
});

describe('a long run', () => {
  const small = { queue: { bytes: '1m' }, batch: { bytes: '32k' } };
  const TEXT = `'x'.repeat(2000)`;
  const STATS = `console.log(JSON.stringify(pipeline.stats()));`;

  it('delivers 100 MB on the default settings, within the bound of the queue', async () => {
    const receiver = await startReceiver();
    const { stdout, stderr } = await runApp(
      { otlp: receiver.otlp },
      `${burst(5000, `'x'.repeat(20_000)`)} ${STATS}`,
    );
    expect([stderr, receiver.records.length, numbers(receiver).size]).toEqual(['', 5000, 5000]);
    expect(JSON.parse(stdout).queuedBytes).toBeLessThanOrEqual(64 << 20);
  });

  it.each([
    ...PROTOCOLS.map((protocol) => [protocol, '', {}]),
    ['http/protobuf', 'await 0;', {}],
    ['http/protobuf', 'if (n % 1000 === 0) await new Promise(setImmediate);', {}],
    ['http/protobuf', '', { queue: { records: 400 }, batch: {} }],
  ])('waits for a collector that takes data: %s %s %j', async (protocol, between, more) => {
    const receiver = await startReceiver({ protocol, answer: () => sleep(5) });
    const { stderr } = await runApp(
      { otlp: { ...receiver.otlp, ...small, ...more } },
      `for (let n = 0; n < 3000; n++) { log.info({ n }, ${TEXT}); ${between} }`,
    );
    expect([stderr, numbers(receiver).size]).toEqual(['', 3000]);
  });

  it.each([
    ['refuses', { status: 503 }],
    ['denies', { status: 401 }],
    ['never answers', 'hang'],
  ])('drops and counts rather than wait for one that %s', async (_, reply) => {
    const { otlp } = await startReceiver({ answer: () => reply });
    const { stdout } = await runApp(
      { otlp: { ...otlp, ...small, timeout: 0 }, exitHooks: false },
      `${burst(3000, TEXT)} ${STATS}`,
    );
    const { accepted, queued, dropped } = JSON.parse(stdout);
    expect([accepted, queued + dropped]).toEqual([3000, 3000]);
    expect(dropped).toBeGreaterThan(2000);
  });

  it('waits through a single 503', async () => {
    const answer = (_, index) => (index === 40 ? { status: 503 } : undefined);
    const receiver = await startReceiver({ answer });
    await runApp({ otlp: { ...receiver.otlp, ...small, concurrency: 1 } }, burst(3000, TEXT));
    expect(numbers(receiver).size).toBe(3000);
  });

  it.each([
    // A connection that was kept open gets a second try at once.
    ['breaks the connection', ['reset', 'reset']],
    ['asks for a long pause', [{ status: 503, retryAfter: 60 }]],
    ['refuses twice', [{ status: 503 }, { status: 503 }]],
  ])('stops waiting for a collector that took data, once it %s', async (_, replies) => {
    const { otlp } = await startReceiver({ answer: (_, index) => replies[index - 3] });
    const { stdout } = await runApp(
      { otlp: { ...otlp, ...small, concurrency: 1 }, exitHooks: false },
      `${burst(3000, TEXT)} ${STATS}`,
    );
    expect(JSON.parse(stdout).droppedBy.queue_full).toBeGreaterThan(0);
  });

  it('never waits when short turns have filled the queue', async () => {
    const { otlp } = await startReceiver({ answer: () => 'hang' });
    const { stdout } = await runApp(
      { otlp: { ...otlp, ...small }, exitHooks: false },
      `process.on('worker', () => console.log('a thread'));
      for (let turn = 0; turn < 30; turn++) { ${burst(30, TEXT)} await new Promise((go) => setTimeout(go, 2)); }
      console.log(pipeline.stats().dropped > 0);`,
    );
    expect(stdout).toBe('true\n');
  });
});
