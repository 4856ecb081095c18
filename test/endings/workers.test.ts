import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { range, startShipping, until } from '../support/pipeline.ts';
import {
  parseLines,
  preamble,
  readLines,
  runScript,
  STALL,
  tempFolder,
  writeScript,
} from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';

const COUNT = 2500;
const numbers = (receiver) =>
  [...new Set(receiver.records.map(({ attributes }) => attributes.n))].toSorted((a, b) => a - b);

/** The Worker logs and then stalls, so whatever arrives is the main thread's doing. */
function withWorker(options, end, { main = `import 'logferry';`, more, before = '' } = {}) {
  const worker = writeScript(`${preamble({ exitHooks: { timeout: 15_000 }, ...options }, more)}
    import { parentPort } from 'node:worker_threads';
    ${before}
    for (let n = 0; n < ${COUNT}; n++) log.info({ n }, 'm');
    parentPort.postMessage('logged');
    ${STALL}`);
  return runScript(`${main}
    import { once } from 'node:events';
    import { Worker } from 'node:worker_threads';
    const worker = new Worker(${JSON.stringify(worker)});
    await once(worker, 'message');
    ${end}`);
}

it.each([
  ['exits', 'process.exit(3);', 3, null],
  ['terminates it', 'await worker.terminate();', 0, null],
  ['terminates it and exits', 'await worker.terminate(); process.exit(3);', 3, null],
  ['ends without it', 'worker.unref();', 0, null],
  ['gets SIGTERM', `setTimeout(() => process.kill(process.pid, 'SIGTERM'), 20);`, null, 'SIGTERM'],
])(
  "delivers a Worker's records and lines when the main thread %s",
  async (_, end, code, signal) => {
    const receiver = await startReceiver();
    const path = join(tempFolder(), 'app.log');
    const otlp = { ...receiver.otlp, batch: { records: 1000 } };
    expect(await withWorker({ otlp, ndjson: { path } }, end)).toMatchObject({
      code,
      signal,
      stderr: '',
    });
    expect([numbers(receiver), readLines(path).length]).toEqual([range(COUNT), COUNT]);
  },
);

describe("a Worker's lines that wait for a reader", () => {
  const before = `log.info('x'.repeat(1000000));`;

  it.each([
    `await worker.terminate(); console.error('ended');`,
    `await worker.terminate(); console.error('ended'); process.exit();`,
    `console.error('ended'); process.exit();`,
  ])('are written after: %s', async (end) => {
    const app = withWorker({ ndjson: true }, end, { before });
    app.child.stdout.pause();
    await until(() => app.output.stderr);
    app.child.stdout.resume();
    const { stdout, stderr } = await app;
    const found = parseLines(stdout).map(({ n }) => n);
    expect([stderr, found]).toEqual(['ended\n', [undefined, ...range(COUNT)]]);
  });

  it('are counted if it never reads', async () => {
    const app = withWorker({ ndjson: true }, 'process.exit();', { before });
    app.child.stdout.pause();
    app.child.on('exit', () => app.child.stdout.resume());
    const { stdout, stderr } = await app;
    const lost = Number(/last lines \((\d+) records lost/.exec(stderr)[1]);
    expect(stdout.split('\n').length - 1 + lost).toBe(COUNT + 1);
  });
});

it('sends nothing again that the Worker had delivered, however much that was', async () => {
  const receiver = await startReceiver();
  const before = `for (let i = 0; i < 30; i++) { log.info('x'.repeat(300_000)); await pipeline.flush(); }`;
  await withWorker({ otlp: { ...receiver.otlp, batch: { records: 1000 } } }, 'process.exit();', {
    before,
  });
  expect(receiver.records).toHaveLength(30 + COUNT);
});

it("takes over a Worker's spool", async () => {
  const receiver = await startReceiver();
  const otlp = { ...receiver.otlp, spool: tempFolder(), batch: { records: 1000 } };
  await withWorker({ otlp }, 'await worker.terminate();');
  expect(numbers(receiver)).toEqual(range(COUNT));
});

it("counts the records that only the Worker's own exporter could send", async () => {
  const more = `otlp: { exporter: { export() {}, async shutdown() {} }, batch: { records: 1000 } }`;
  const { stderr } = await withWorker({}, 'process.exit();', { more });
  expect(stderr).toMatch(new RegExp(`a Worker was stopped .*\\(${COUNT} records lost\\)`));
});

it('warns at start when the main thread has no logferry to take over', async () => {
  const { otlp } = await startReceiver();
  const app = withWorker({ otlp }, '', { main: '' });
  expect(await until(() => app.output.stderr)).toContain('import logferry in the main thread');
});

it('has every record in the spool when the main thread has no logferry', async () => {
  const spool = tempFolder();
  const { otlp } = await startReceiver();
  const { stderr } = await withWorker({ otlp: { ...otlp, spool } }, 'process.exit();', {
    main: '',
  });
  const { pipeline, receiver } = await startShipping({ otlp: { spool } });
  await pipeline.shutdown();
  expect([stderr, numbers(receiver)]).toEqual(['', range(COUNT)]);
});
