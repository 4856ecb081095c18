import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startShipping } from '../support/pipeline.ts';
import { launch, preamble, runApp, runScript, writeScript } from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';

const burst = (count) => `for (let n = 0; n < ${count}; n++) log.info({ n }, 'm');`;
const SIGTERM = `process.kill(process.pid, 'SIGTERM'); setInterval(() => {}, 1000);`;

it('waits past 2 s for a collector that makes progress, but only when ending by itself', async () => {
  const cases = [
    [{}, ''],
    [{}, `process.on('beforeExit', () => {});`],
    [{ exitHooks: { timeout: 2000 } }, ''],
    [{}, 'process.exit();'],
    [{}, `process.on('beforeExit', () => process.exit());`],
    [{}, SIGTERM],
  ];
  const lost = cases.map(async ([options, end]) => {
    const receiver = await startReceiver({ answer: () => sleep(200) });
    const otlp = { ...receiver.otlp, batch: { records: 1 }, concurrency: 1 };
    const { stderr } = await runApp({ ...options, otlp }, burst(16) + end);
    return [receiver.records.length < 16, /unsent.*lost/.test(stderr)];
  });
  const [whole, cut] = [
    [false, false],
    [true, true],
  ];
  expect(await Promise.all(lost)).toEqual([whole, whole, cut, cut, cut, cut]);
});

it('delivers to the collector while a stalled reader holds up stdout', async () => {
  const otlp = (receiver) => JSON.stringify(receiver.otlp);
  const exitHooks = { timeout: 4000 };
  const cases = [
    (receiver) =>
      `${preamble({ ndjson: true, otlp: receiver.otlp, exitHooks })} ${burst(5000)} process.exit();`,
    (receiver) =>
      `${preamble({ ndjson: true, otlp: receiver.otlp, exitHooks })} ${burst(5000)} ${SIGTERM}`,
    (receiver) => `${preamble({ otlp: receiver.otlp })}
      import pino from 'logferry/compat/pino';
      const printer = pino(pino.destination({ dest: 1, sync: false }));
      for (let n = 0; n < 5000; n++) printer.info('x'.repeat(100));
      process.exit();`,
    // Two pipelines: the first has stdout, and the second the collector.
    (receiver) => `${preamble({ ndjson: true, exitHooks })} ${burst(5000)}
      import { createProcessor } from 'logferry';
      import { LoggerProvider } from '@opentelemetry/sdk-logs';
      const processors = [createProcessor({ otlp: ${otlp(receiver)}, ndjson: false, exitHooks: { timeout: 4000 } })];
      const logger = new LoggerProvider({ processors }).getLogger('sdk');
      for (let n = 0; n < 5000; n++) logger.emit({ body: 'm' });
      process.exit();`,
  ];
  const results = cases.map(async (source) => {
    const receiver = await startReceiver();
    const app = runScript(source(receiver));
    app.child.stdout.pause();
    app.child.on('exit', () => app.child.stdout.resume());
    const { stderr } = await app;
    return [new Set(receiver.requests.flatMap(({ records }) => records)).size >= 5000, stderr];
  });
  expect(await Promise.all(results)).toEqual(
    Array(4).fill([
      true,
      expect.stringMatching(/^logferry: stdout did not take the last lines.*\n$/),
    ]),
  );
});

it('delivers from a pipeline that an exit listener starts', async () => {
  const receiver = await startReceiver();
  const options = JSON.stringify({
    ndjson: false,
    otlp: receiver.otlp,
    exitHooks: { timeout: 15_000 },
  });
  await runScript(`import { createLogger, start } from 'logferry';
    process.on('exit', () => { start(${options}); createLogger().info('late'); });`);
  expect(receiver.bodies()).toEqual(['late']);
});

describe.each([
  ['a drained loop', '', 0],
  ['process.exit', 'process.exit(3);', 3],
  ['a crash', `throw new Error('x');`, 1],
])('in an exit listener after %s', (_, end, code) => {
  const startWith = (options) =>
    `const { createLogger, start } = require('logferry');
    const pipeline = start(${JSON.stringify({ ndjson: false, ...options })});
    createLogger().info('m');`;

  it('delivers from a first require, and from a shutdown that goes before our listener', async () => {
    const prepend = `process.prependListener('exit', () => pipeline.shutdown());`;
    const cases = [
      (otlp) =>
        `process.once('exit', () => { ${startWith({ otlp, exitHooks: { timeout: 15_000 } })} }); ${end}`,
      (otlp) => `${startWith({ otlp, exitHooks: false })} ${prepend} ${end}`,
      (otlp) =>
        `${startWith({ otlp, exitHooks: false })} ${prepend} setImmediate(() => { ${end} });`,
    ];
    for (const source of cases) {
      const receiver = await startReceiver();
      const app = await runScript(source(receiver.otlp), { name: 'app.cjs' });
      expect([app.code, receiver.bodies()]).toEqual([code, ['m']]);
    }
  });
});

it.each([
  ['uncaughtException', `throw new Error('x');`],
  ['beforeExit', ''],
])('takes a first require in a listener for %s for no exit', async (event, end) => {
  const { otlp } = await startReceiver();
  const { stdout } = await runScript(
    `process.once('${event}', () => {
      const { createLogger, start } = require('logferry');
      const pipeline = start(${JSON.stringify({ ndjson: false, otlp })});
      createLogger().info('m');
      console.log(pipeline.stats().queued);
    }); ${end}`,
    { name: 'app.cjs' },
  );
  expect(stdout).toBe('1\n');
});

it('follows a slow reader past 2 s, unless a signal or a timeout says no', async () => {
  const started = (options) => preamble({ ndjson: true, ...options });
  const unstarted = `import { createLogger } from 'logferry'; const log = createLogger();`;
  const cases = [
    [started(), 'process.exit();', 'slow'],
    [unstarted, 'process.exit();', 'slow'],
    [started(), 'process.exit();', 'stalled'],
    [started({ exitHooks: { timeout: 2000 } }), 'process.exit();', 'slow'],
    [started(), SIGTERM, 'slow'],
  ];
  const results = cases.map(async ([setup, end, reader]) => {
    const app = runScript(
      `${setup} for (let n = 0; n < 2000; n++) log.info('x'.repeat(2000)); ${end}`,
    );
    const stdout = app.child.stdout.pause();
    // By bytes, not chunks: thirty small ones in Node's buffer would leave the pipe unread for 2 s.
    const readSome = () => stdout.read(Math.min(64 * 1024, stdout.readableLength));
    const reading = reader === 'slow' ? setInterval(readSome, 70) : undefined;
    app.child.on('exit', () => (clearInterval(reading), stdout.resume()));
    const ended = await app;
    const lost = Number(/\((\d+) records lost/.exec(ended.stderr)?.[1] ?? 0);
    return [ended.stdout.split('\n').length - 1 + lost, lost > 0];
  });
  expect(await Promise.all(results)).toEqual(
    [false, false, true, true, true].map((isCut) => [2000, isCut]),
  );
});

describe.runIf(existsSync('/proc/self/fdinfo'))('after SIGTERM', () => {
  it('leaves a pipe blocking', async () => {
    const script = writeScript(`${preamble({ ndjson: true })} console.log('m'); ${SIGTERM}`);
    const line = '{ "$0" "$1"; grep flags /proc/self/fdinfo/1; } | tail -1';
    const { stdout } = await launch('bash', ['-c', line, process.execPath, script]);
    expect(stdout).toMatch(/^flags:\s+01\n$/);
  });

  it.runIf(existsSync('/usr/bin/script'))('leaves the terminal as it was', async () => {
    const script = writeScript(`${preamble({})} process.stdin.setRawMode(true); ${SIGTERM}`);
    const line = `'${process.execPath}' '${script}'; stty -a`;
    const { stdout } = await launch('script', ['-qc', line, '/dev/null'], {
      env: { SHELL: '/bin/sh' },
    });
    expect(stdout).toMatch(/ icanon .* echo /);
  });
});

describe('under fake timers', () => {
  const onceDown = (_, index) => (index === 0 ? { status: 503 } : undefined);

  it('retries, and settles a shutdown either way', async () => {
    const up = await startShipping({ answer: onceDown });
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    up.log.info('m');
    expect([await up.pipeline.shutdown(), up.receiver.bodies()]).toEqual([true, ['m']]);
    const hanging = { write() {}, flush: () => new Promise(() => {}) };
    const down = await startShipping({ answer: () => 'hang', outputs: [hanging] });
    down.log.info('m');
    expect(await down.pipeline.shutdown({ timeout: 50 })).toBe(false);
  });

  it('does so too if they came before the package was loaded', async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    vi.resetModules();
    const { sleep: realSleep } = await import('../../src/platform/timers.ts');
    await realSleep(1);
    expect(vi.getTimerCount()).toBe(0);
  });

  it.each(['', 'process.exit();', 'await pipeline.shutdown({ timeout: 300 });'])(
    'ends in time in an outage: %s',
    async (end) => {
      const { otlp } = await startReceiver({ answer: () => ({ status: 503 }) });
      const { code, stderr } = await runApp(
        { otlp, exitHooks: { timeout: 300 } },
        `import { mock } from 'node:test';
        mock.timers.enable();
        performance.now = () => 0;
        process.hrtime = Object.assign(() => [0, 0], { bigint: () => 0n });
        log.info('m'); ${end}`,
      );
      expect([code, stderr]).toEqual([0, expect.stringContaining('(1 record lost)')]);
    },
  );
});
