// Workers that a pool parks between tasks, and Workers with no `start` of their own.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { range, until } from '../support/pipeline.ts';
import {
  launch,
  parseLines,
  preamble,
  readLines,
  tempFolder,
  writeScript,
} from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';

const UNSTARTED = `import { createLogger } from 'logferry'; const log = createLogger();`;
const UNTIL_TOLD = `await new Promise((resolve) => process.stdin.once('data', resolve)); process.stdin.destroy();`;
const numbers = ({ records }) =>
  records.map(({ attributes }) => attributes.n).toSorted((a, b) => a - b);

/** `worker` ends in the task, which `pool.run` calls. */
function withPool(worker, main, { threads = 1, args = [], env } = {}) {
  const filename = JSON.stringify(writeScript(worker));
  const script = writeScript(`import { start } from 'logferry';
    import { Piscina } from 'piscina';
    const pool = new Piscina({ filename: ${filename}, minThreads: ${threads}, maxThreads: ${threads} });
    ${main}`);
  return launch(process.execPath, [...args, script], { env });
}

describe('a parked Worker', () => {
  const TASK = `export default (n) => log.info({ n }, 'm');`;

  it.each([
    ['', TASK, false],
    [' with a spool', TASK, true],
    [
      ' that awaits',
      `export default async (n) => { log.info({ n }, 'm'); await new Promise(setImmediate); };`,
      false,
    ],
  ])('has its records sent while the pool lives, each once%s', async (_, task, isSpooled) => {
    const receiver = await startReceiver();
    const folder = tempFolder();
    const otlp = { ...receiver.otlp, batch: { delay: 50 }, spool: isSpooled ? folder : undefined };
    const app = withPool(
      preamble({ otlp }) + task,
      `for (let n = 0; n < 300; n++) {
         await pool.run(n);
         if (n % 60 === 0) await new Promise((resolve) => setTimeout(resolve, n));
       }
       ${UNTIL_TOLD} await pool.destroy();`,
      { threads: 2 },
    );
    await until(() => receiver.records.length >= 300);
    app.child.stdin.write('\n');
    expect(await app).toMatchObject({ code: 0, stderr: '' });
    expect([
      numbers(receiver),
      readdirSync(folder).filter((name) => name.endsWith('.spool')),
    ]).toEqual([range(300), []]);
  });

  it("is part of the main thread's flush, and counts what that sent", async () => {
    const receiver = await startReceiver({
      answer: (_, index) => (index === 1 ? { status: 400 } : {}),
    });
    const { stdout } = await withPool(
      `${preamble({ otlp: { ...receiver.otlp, batch: { delay: 60_000 } } })}
       export default async (n) => n ? log.info({ n }, 'm') : (await pipeline.flush(), pipeline.stats());`,
      `const pipeline = start();
       const flushed = [];
       for (const n of [1, 2, 3]) { await pool.run(n); flushed.push(await pipeline.flush()); }
       console.log(JSON.stringify({ flushed, ...(await pool.run(0)) }));
       process.kill(process.pid, 'SIGKILL');`,
    );
    expect(JSON.parse(stdout)).toMatchObject({
      flushed: [true, false, true],
      accepted: 3,
      exported: 2,
      dropped: 1,
      queued: 0,
    });
    expect(numbers(receiver)).toEqual([1, 3]);
  });

  it('is told of, and fails that flush, if only its own code can send', async () => {
    const more = `otlp: { exporter: { export() {}, async shutdown() {} }, batch: { delay: 5 } }`;
    const app = withPool(
      preamble({}, more) + TASK,
      `await pool.run(1); console.log(await start().flush()); ${UNTIL_TOLD}`,
    );
    await until(() => app.output.stderr.includes('a Worker is parked or busy'));
    expect(app.output.stdout).toBe('false\n');
  });

  it('keeps what a slow collector has yet to answer, while its own loop turns', async () => {
    const receiver = await startReceiver({ answer: () => sleep(1500) });
    const { stderr } = await withPool(
      `${preamble({ otlp: { ...receiver.otlp, batch: { delay: 5 } } })} export default (n) => (log.info({ n }, 'm'), pipeline.flush());`,
      'await pool.run(1);',
    );
    expect([stderr, receiver.requests.length]).toEqual(['', 1]);
  });
});

describe('a Worker with no start of its own', () => {
  const TASK = `export default (n) => log.debug({ n, pin: 1234, password: 'hunter2' }, 'order-77');`;
  const RULES = `level: 'debug', redact: ['pin'], secrets: { patterns: [/order-\\d+/] }`;
  const HIDDEN = { pin: '[Redacted]', password: '[Redacted]' };

  it("follows the main thread's settings, though the pool was there first", async () => {
    const receiver = await startReceiver();
    const path = join(tempFolder(), 'app.log');
    const options = JSON.stringify({ service: 'shop', otlp: receiver.otlp, ndjson: { path } });
    const { stdout, stderr } = await withPool(
      `${UNSTARTED} export default (n) => log.info({ n, pin: 1234, password: 'hunter2' }, 'order-77');`,
      `await pool.run(0);
       const pipeline = start({ ...${options}, ${RULES} });
       await pool.run(1);
       await pipeline.flush();
       start({ ...${options}, redact: ['n'] });
       await pool.run(2);`,
    );
    expect([parseLines(stdout).map(({ n }) => n), stderr]).toEqual([[0], '']);
    expect(readLines(path)).toMatchObject([
      { n: 1, ...HIDDEN, msg: '[Redacted]' },
      { n: '[Redacted]' },
    ]);
    expect(receiver.records).toMatchObject([
      { attributes: HIDDEN, resource: { 'service.name': 'shop' } },
      { attributes: { n: '[Redacted]' } },
    ]);
  });

  it('does so under the preload too', async () => {
    const { stdout } = await withPool(UNSTARTED + TASK, `start({ ${RULES} }); await pool.run(1);`, {
      args: ['--import', 'logferry/register'],
    });
    expect(parseLines(stdout)).toMatchObject([{ n: 1, ...HIDDEN }]);
  });

  it.each([
    ['otlp', (otlp) => `otlp: { ...${otlp}, headers: () => ({}) }`],
    [
      'processors',
      (otlp) =>
        `otlp: ${otlp}, processors: [{ onEmit() {}, async forceFlush() {}, async shutdown() {} }]`,
    ],
  ])('hides the same, ships nothing and says so once, if %s holds code', async (key, more) => {
    const receiver = await startReceiver();
    const { stdout, stderr } = await withPool(
      UNSTARTED + TASK,
      `start({ ${RULES}, ${more(JSON.stringify(receiver.otlp))} }); await pool.run(1); await pool.run(2);`,
    );
    expect([parseLines(stdout), receiver.records]).toMatchObject([[HIDDEN, HIDDEN], []]);
    expect(stderr).toMatch(new RegExp(`^logferry: this Worker cannot follow .*${key}.*\n$`));
  });

  it('is left alone once it calls start', async () => {
    const { stdout } = await withPool(
      preamble({ ndjson: true, level: 'debug' }) + TASK,
      `await pool.run(1); start({ ${RULES} }); await pool.run(2);`,
    );
    expect(parseLines(stdout)).toMatchObject([{ pin: 1234 }, { pin: 1234 }]);
  });
});
