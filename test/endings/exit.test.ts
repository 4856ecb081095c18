import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ca, client, mutual } from '../support/certificates.ts';
import {
  parseLines,
  preamble,
  readLines,
  runApp,
  runScript,
  tempFolder,
} from '../support/process.ts';
import { startProxy } from '../support/proxy.ts';
import { PROTOCOLS, startReceiver } from '../support/receiver.ts';

const THREE = `for (const message of ['a', 'b', 'c']) log.info(message);`;
// Long enough for a busy machine. The tests of the deadline itself set their own.
const exitHooks = { timeout: 15_000 };

async function ending(body, { protocol, answer, tls, otlp, more, ...options } = {}) {
  const receiver = await startReceiver({ protocol, answer, tls });
  const all = {
    exitHooks,
    ...options,
    otlp: { ...receiver.otlp, batch: { delay: 60_000 }, ...otlp },
  };
  const result = await runScript(preamble(all, more?.(all.otlp)) + body);
  return { ...result, receiver, bodies: receiver.bodies() };
}

describe.each(PROTOCOLS)('%s', (protocol) => {
  it.each([
    ['the loop drains', 'process.exitCode = 4;', 4, null],
    ['shutdown is awaited', 'await pipeline.shutdown(); process.exit(0);', 0, null],
    ['process.exit', 'process.exit(3);', 3, null],
    [
      'SIGTERM',
      `process.kill(process.pid, 'SIGTERM'); setInterval(() => {}, 1000);`,
      null,
      'SIGTERM',
    ],
  ])('delivers when %s', async (_, end, code, signal) => {
    expect(await ending(THREE + end, { protocol })).toMatchObject({
      bodies: ['a', 'b', 'c'],
      code,
      signal,
      stderr: '',
    });
  });

  it('delivers at exit with gzip, a client certificate, a proxy and a retry', async () => {
    const proxy = await startProxy();
    const { bodies } = await ending(`${THREE} process.exit();`, {
      protocol,
      tls: mutual,
      answer: (_, index) => (index === 0 ? { status: 503 } : undefined),
      otlp: { compression: 'gzip', tls: { ca, ...client }, proxy: proxy.url },
    });
    expect([bodies, proxy.seen.length]).toEqual([['a', 'b', 'c'], 1]);
  });

  it.each([
    ['shutdown', 'await pipeline.shutdown({ timeout: 300 });', { exitHooks }],
    ['a drained loop', '', { exitHooks: { timeout: 300 } }],
    ['process.exit', 'process.exit();', { exitHooks: { timeout: 300 } }],
  ])('ends after the time limit of %s when no reply ever comes', async (_, end, options) => {
    // With no limit on a request, a socket or timer left behind would hang this test.
    const { code, stderr } = await ending(`log.info('a'); ${end}`, {
      protocol,
      answer: () => 'hang',
      otlp: { timeout: 0 },
      ...options,
    });
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/^logferry: .*unsent.*\(1 record lost\)\n$/),
    ]);
  });
});

it.each([
  ['an error', `setImmediate(() => { throw new Error('x'); });`, 'uncaughtException'],
  ['a rejection', `Promise.reject(new Error('x'));`, 'unhandledRejection'],
])(
  'delivers when %s is uncaught, logs it as fatal, and still crashes',
  async (_, crash, origin) => {
    const { receiver, code, stderr } = await ending(`log.error('last'); ${crash}`);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/Error: x\n +at /)]);
    expect(receiver.records).toMatchObject([
      { body: 'last' },
      { body: 'x', severity: 21, attributes: { origin, 'exception.type': 'Error' } },
    ]);
  },
);

it("leaves an uncaught error to the app's own handler", async () => {
  const { bodies, code } = await ending(
    `process.on('uncaughtException', () => log.info('went on')); setImmediate(() => { throw 'text'; });`,
  );
  expect([code, bodies]).toEqual([0, ['text', 'went on']]);
});

it.each([`throw new Error('b');`, 'process.exit(1);'])(
  'has the whole line in the file after %s',
  async (end) => {
    const path = join(tempFolder(), 'app.log');
    await runApp({ ndjson: { path } }, `log.info('a'); ${end}`);
    expect([readLines(path)[0].msg, readFileSync(path, 'utf8').at(-1)]).toEqual(['a', '\n']);
  },
);

it.each([exitHooks, false])(
  'delivers when shutdown is called from an exit listener (exitHooks: %j)',
  async (hooks) => {
    const { bodies } = await ending(
      `${THREE} process.on('exit', () => pipeline.shutdown()); process.exit(0);`,
      { exitHooks: hooks },
    );
    expect(bodies).toEqual(['a', 'b', 'c']);
  },
);

it.each([
  ['a drained loop', '', '', 0],
  ['process.exit', '', 'process.exit(2);', 2],
  ['a crash', '', `throw new Error('x');`, 1],
  ['process.exit within the listener', 'process.exit(5);', '', 5],
  ['a throw within the listener', `throw new Error('x');`, 'process.exitCode = 6;', 6],
])("delivers what the app's exit listener logs, after %s", async (_, inside, end, expected) => {
  const listener = `process.on('exit', () => { for (let i = 0; i < 500; i++) log.info('bye'); ${inside} });`;
  const { bodies, stdout, code, receiver } = await ending(listener + end, { ndjson: true });
  const byes = (messages) => messages.filter((message) => message === 'bye').length;
  expect([code, byes(bodies), byes(parseLines(stdout).map((line) => line.msg))]).toEqual([
    expected,
    500,
    500,
  ]);
  expect(receiver.requests.length).toBeLessThan(3);
});

it("runs the app's beforeExit listener once, and delivers what it logs", async () => {
  const { bodies } = await ending(`${THREE} process.on('beforeExit', () => log.info('before'));`);
  expect(bodies).toEqual(['a', 'b', 'c', 'before']);
});

it('stays alive for a pending flush', async () => {
  const answer = (_, index) => (index === 0 ? { status: 503 } : undefined);
  const { stdout } = await ending(`log.info('a'); console.log('done', await pipeline.flush());`, {
    answer,
    exitHooks: false,
  });
  expect(stdout).toBe('done true\n');
});

it.each(PROTOCOLS)('never holds the process open when idle (%s)', async (protocol) => {
  const body = `log.info('a'); await pipeline.flush(); log.info('b'); await new Promise(setImmediate); console.log(process.getActiveResourcesInfo());`;
  const { stdout, bodies } = await ending(body, {
    protocol,
    exitHooks: false,
    otlp: { spool: tempFolder() },
  });
  expect([stdout, bodies]).toEqual([expect.not.stringMatching(/Timeout|TCP/), ['a']]);
});

it('delivers a burst at process.exit', async () => {
  const { receiver } = await ending(
    `for (let n = 0; n < 50_000; n++) log.info({ n }, 'm'); process.exit();`,
  );
  expect(new Set(receiver.records.map(({ attributes }) => attributes.n)).size).toBe(50_000);
});

it('sends the last headers that an async function gave', async () => {
  const more = (otlp) =>
    `otlp: { ...${JSON.stringify(otlp)}, headers: async () => ({ authorization: 't' }) }`;
  const { receiver } = await ending(`await null; ${THREE} process.exit();`, { more });
  expect(receiver.requests.map(({ headers }) => headers.authorization)).toEqual(['t']);
});

it('delivers from a worker thread that ends', async () => {
  const receiver = await startReceiver();
  const source = `const { createLogger, start } = require('logferry');
    start(${JSON.stringify({ ndjson: false, otlp: receiver.otlp, exitHooks })});
    createLogger().info(require('node:worker_threads').workerData);`;
  await runScript(
    `const { Worker, isMainThread, workerData } = require('node:worker_threads');
    if (isMainThread) for (const workerData of ['drain', 'exit']) new Worker(__filename, { workerData });
    else { ${source} if (workerData === 'exit') process.exit(); }`,
    { name: 'app.cjs' },
  );
  expect(receiver.bodies().toSorted()).toEqual(['drain', 'exit']);
});
