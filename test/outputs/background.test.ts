// The background thread is a helper: it may fail, and it sleeps when nothing waits.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { sharedWords } from '../../src/outputs/background/shared-memory.ts';
import { Watchers } from '../../src/outputs/background/watchers.ts';
import { LineWatcher } from '../../src/outputs/lines/line-watcher.ts';
import { END, LINE_WORDS } from '../../src/outputs/lines/shared-lines.ts';
import { allocateOpenBatch, describe as show } from '../../src/outputs/otlp/encode/open-batch.ts';
import { TAIL_WORDS, TailWatcher } from '../../src/outputs/otlp/spool/tail-watcher.ts';
import { ca, server } from '../support/certificates.ts';
import { range, until } from '../support/pipeline.ts';
import {
  breakThread,
  launch,
  preamble,
  readLines,
  runApp,
  runScript,
  STALL,
  tempFolder,
  untilGathered,
  writeScript,
} from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';

const exitHooks = { timeout: 15_000 };
const burst = (from, to) =>
  `for (let n = ${from}; n < ${to}; n++) log.info({ n }, 'x'.repeat(100));`;
const pause = (ms) => `await new Promise((resolve) => setTimeout(resolve, ${ms}));`;
const distinct = ({ records }) => new Set(records.map(({ attributes }) => attributes.n)).size;
/** A quarter of this makes a long run, which the thread sends for. */
const queue = { bytes: '4m' };

describe.each(['has no descriptors', 'fails to start', 'crashes', 'is terminated'])(
  'a thread that %s',
  (how) => {
    const run = (options, body) =>
      launch('sh', [
        '-c',
        'ulimit -n 200; exec "$0" "$1"',
        process.execPath,
        writeScript(breakThread(how) + preamble(options) + body),
      ]);

    it('is reported, leaves its requests to the event loop, and is replaced', async () => {
      // So that a request is with the thread when it ends.
      const receiver = await startReceiver({
        answer: (_, index) => (index === 0 && /^(cr|is)/.test(how) ? 'hang' : {}),
      });
      const { stdout, stderr } = await run(
        { otlp: { ...receiver.otlp, queue, timeout: 3000 }, exitHooks },
        `${burst(0, 10_000)} console.log(await pipeline.flush(), threadsStarted); ${burst(10_000, 10_100)} process.exit();`,
      );
      expect([stdout, distinct(receiver)]).toEqual(['true 1\n', 10_100]);
      expect(stderr).toMatch(/^logferry: .*the background thread failed.*will retry\n/);
    });

    it('is replaced during the exit', async () => {
      const receiver = await startReceiver({
        answer: (_, index) => (index === 0 && how === 'crashes' ? 'hang' : {}),
      });
      await run({ otlp: receiver.otlp, exitHooks }, `${burst(0, 10)} process.exit();`);
      expect(distinct(receiver)).toBe(10);
    });
  },
);

it('sends again at exit when the thread was terminated unseen', async () => {
  const receiver = await startReceiver();
  await runApp(
    { otlp: { ...receiver.otlp, queue }, exitHooks },
    `let thread;
    process.on('worker', (worker) => (thread = worker));
    ${burst(0, 10_000)} await pipeline.flush();
    thread.terminate(); ${burst(10_000, 10_010)} process.exit();`,
  );
  expect(distinct(receiver)).toBe(10_010);
});

it('writes each line within its call while the thread is gone, and starts another later', async () => {
  const path = join(tempFolder(), 'app.log');
  const app = runScript(`${breakThread('crashes')}
    ${preamble({ ndjson: { path } }, 'onError: ({ message }) => told(message)')}
    let told;
    const problem = new Promise((resolve) => (told = resolve));
    const alive = setInterval(() => {}, 1000);
    ${burst(0, 5000)}
    console.log(await problem);
    const before = size(); log.info('m'); console.log(size() > before);
    ${untilGathered(path)} ${STALL}`);
  const count = Number(await until(() => app.output.stderr));
  await until(() => readFileSync(path, 'utf8').split('\n').length > 5001 + count);
  expect(app.output.stdout).toMatch(/^the background thread failed .*\ntrue\n$/);
});

describe('reaches the collector as the app does', () => {
  const tls = `import tls from 'node:tls';`;
  it.each([
    [
      'setDefaultCACertificates',
      `${tls} tls.setDefaultCACertificates([${JSON.stringify(ca)}]);`,
      [],
      {},
    ],
    ['--use-system-ca', '', ['--use-system-ca'], {}],
    [
      'a variable that the app sets',
      `process.env.NODE_TLS_REJECT_UNAUTHORIZED = '0';`,
      ['--no-warnings'],
      {},
    ],
    [
      'older TLS',
      `${tls} tls.setDefaultCACertificates([${JSON.stringify(ca)}]); tls.DEFAULT_CIPHERS = 'DEFAULT@SECLEVEL=0';`,
      ['--tls-min-v1.0'],
      { minVersion: 'TLSv1', maxVersion: 'TLSv1.1', ciphers: 'DEFAULT@SECLEVEL=0' },
    ],
  ])('under %s', async (_, setup, args, more) => {
    const receiver = await startReceiver({ tls: { ...server, ...more } });
    const SSL_CERT_FILE = join(tempFolder(), 'ca.pem');
    writeFileSync(SSL_CERT_FILE, ca);
    const script = writeScript(
      `${preamble({ otlp: receiver.otlp, exitHooks })} ${setup} log.info('a'); process.exit();`,
    );
    const { stderr } = await launch(process.execPath, [...args, script], {
      env: { SSL_CERT_FILE },
    });
    expect([stderr, receiver.bodies()]).toEqual(['', ['a']]);
  });

  it('or leaves the sending to the event loop', async () => {
    const receiver = await startReceiver({ tls: server });
    // A patch of the app's, which no other thread can have.
    const { stdout } = await runApp(
      { otlp: { ...receiver.otlp, queue } },
      `${tls} const { connect } = tls;
      tls.connect = (options) => connect({ ...options, ca: ${JSON.stringify(ca)} });
      ${burst(0, 10_000)} console.log(await pipeline.flush());`,
    );
    expect([stdout, distinct(receiver)]).toEqual(['true\n', 10_000]);
  });
});

describe('a script that vm stops within a log call', () => {
  const stop = `
    import { runInNewContext } from 'node:vm';
    const stop = (source, timeout) => { try { runInNewContext(source, { log }, { timeout }); } catch {} };`;

  it('leaves logging and capturing at work, in the same turn', async () => {
    const receiver = await startReceiver();
    const { stderr } = await runApp(
      { otlp: receiver.otlp, capture: ['console'] },
      `${stop} for (let i = 0; i < 6; i++) stop('log.info({ get a() { for (;;); } })', 20);
      console.log('captured'); log.info('logged');`,
    );
    expect([stderr, receiver.bodies()]).toEqual(['', ['captured', 'logged']]);
  });

  it('leaves no lock held', async () => {
    const receiver = await startReceiver();
    const path = join(tempFolder(), 'app.log');
    const { code } = await runApp(
      { ndjson: { path }, otlp: { ...receiver.otlp, spool: tempFolder() }, exitHooks },
      `${stop} ${untilGathered(path)}
      for (let i = 0; i < 60; i++) stop('for (;;) log.error("m")', 1 + (i % 3));
      log.info('last');`,
    );
    expect([code, readLines(path).at(-1).msg]).toEqual([0, 'last']);
    expect(receiver.bodies()).toContain('last');
  });
});

describe('on a clock that the test controls', () => {
  function watching(watcher) {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const watchedBy = sharedWords(1);
    new Watchers(7).add(1, watcher, watchedBy);
    return () => watchedBy[0] === 7;
  }
  const KINDS = {
    line(folder) {
      const lines = {
        bytes: new Uint8Array(new SharedArrayBuffer(2)),
        state: sharedWords(LINE_WORDS),
      };
      lines.bytes.set(Buffer.from('m\n'));
      return [
        new LineWatcher(lines, { path: join(folder, 'app.log') }),
        () => (lines.state[END] = 2),
      ];
    },
    record(folder) {
      const tail = {
        batch: allocateOpenBatch(64),
        path: join(folder, 'tail'),
        state: sharedWords(TAIL_WORDS),
      };
      return [new TailWatcher(tail), () => show(tail.batch, 0, 20, 1, 0, 5)];
    },
  };

  it.each(Object.keys(KINDS))(
    'writes a %s within 100 ms, whenever it was left, and then sleeps',
    (kind) => {
      for (const age of range(30).map((i) => i * 7)) {
        const folder = tempFolder();
        const [watcher, leave] = KINDS[kind](folder);
        const isWatched = watching(watcher);
        // The app leaves something waiting only while it sees the thread watching.
        for (let waited = 1; waited < age && isWatched(); waited++) vi.advanceTimersByTime(1);
        leave();
        // The rest of the 100 ms is for a timer that fires late.
        vi.advanceTimersByTime(80);
        expect(readdirSync(folder), `after ${age} ms`).toHaveLength(1);
        vi.advanceTimersByTime(200);
        expect([isWatched(), vi.getTimerCount()]).toEqual([false, 0]);
      }
    },
  );
});

it('writes lines at once again when the thread sleeps, and gathers after waking it', async () => {
  const path = join(tempFolder(), 'app.log');
  const { stdout } = await runApp(
    { ndjson: { path } },
    `${untilGathered(path)}
    const isWrittenAtOnce = () => { const before = size(); log.info('m'); return size() > before; };
    do { ${pause(50)} } while (!isWrittenAtOnce());
    while (isWrittenAtOnce());
    console.log('slept and woke');`,
  );
  expect(stdout).toBe('slept and woke\n');
});

it("writes an error's line at once, and those before it, while others are gathered", async () => {
  const path = join(tempFolder(), 'app.log');
  const { stderr } = await runApp(
    { ndjson: { path } },
    `${untilGathered(path)} log.error('last'); process.kill(process.pid, 'SIGKILL');`,
  );
  expect(readLines(path).map(({ n, msg }) => n ?? msg)).toEqual([...range(Number(stderr)), 'last']);
});

it('keeps no request alive through the timers of a log call', async () => {
  const { otlp } = await startReceiver();
  const script =
    writeScript(`${preamble({ otlp: { ...otlp, batch: { delay: 60_000 }, spool: tempFolder() } })}
    import { AsyncLocalStorage } from 'node:async_hooks';
    const store = new AsyncLocalStorage();
    const held = store.run({}, () => (log.info('m'), new WeakRef(store.getStore())));
    ${pause(20)} gc();
    console.log(held.deref());`);
  expect((await launch(process.execPath, ['--expose-gc', script])).stdout).toBe('undefined\n');
});

it('takes no new shared memory for each of many pipelines', async () => {
  const { otlp } = await startReceiver();
  const options = JSON.stringify({
    otlp: { ...otlp, spool: tempFolder() },
    ndjson: { path: join(tempFolder(), 'app.log') },
  });
  const { stdout } = await runScript(`import { createLogger, start } from 'logferry';
    let bytes = 0;
    globalThis.SharedArrayBuffer = new Proxy(SharedArrayBuffer, { construct: (Real, [size]) => ((bytes += size), new Real(size)) });
    const log = createLogger();
    for (let cycle = 0; cycle < 30; cycle++) {
      if (cycle === 2) bytes = 0;
      const pipeline = start(${options});
      ${burst(0, 100)} await pipeline.shutdown();
    }
    console.log(bytes);`);
  expect(Number(stdout)).toBeLessThan(16_384);
});
