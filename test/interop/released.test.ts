// Each release, built from the project's history, in one process with this version.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { parseLines, ROOT, runScript } from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';

const RELEASES = {
  first: '57c83b5b90c8e6edf56d2738973724a822e692ca',
  second: '70d8cd6a0b836f592e1cb5807875e6f42f2274f7',
};
const rootOf = (copy) => (copy === 'current' ? ROOT : join(ROOT, '.cache/releases', copy));
const IDS = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8) };

beforeAll(() => {
  for (const [copy, commit] of Object.entries(RELEASES)) {
    const cwd = rootOf(copy);
    if (existsSync(join(cwd, 'built'))) continue;
    mkdirSync(cwd, { recursive: true });
    const input = execFileSync('git', ['archive', commit], { cwd: ROOT, maxBuffer: 2 ** 26 });
    execFileSync('tar', ['-x', '--exclude=test'], { cwd, input });
    execFileSync('npm', ['ci', '--ignore-scripts', '--no-audit'], { cwd, stdio: 'pipe' });
    execFileSync(process.execPath, ['scripts/build.mjs'], { cwd });
    writeFileSync(join(cwd, 'built'), '');
  }
});

/** `host(entry)` loads the copy that starts the pipeline, and `guest(entry)` the other. */
const run = ([host, guest], body) =>
  runScript(
    `const from = (root) => (entry = 'index') => require(root + '/dist/' + entry + '.cjs');
     const [host, guest] = ${JSON.stringify([host, guest].map(rootOf))}.map(from);
     const { context, trace, logs } = require('@opentelemetry/api');
     const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
     context.setGlobalContextManager(new AsyncLocalStorageContextManager());
     const span = trace.setSpanContext(context.active(), { ...${JSON.stringify(IDS)}, traceFlags: 1 });
     ${body}`,
    { name: 'app.cjs' },
  );

describe.each([
  ['first', 'current'],
  ['current', 'first'],
  ['second', 'current'],
  ['current', 'second'],
])('the %s copy starts, and the %s one logs', (...copies) => {
  it('shares the pipeline, its levels, its context and its counters', async () => {
    const receiver = await startReceiver();
    const { stdout, stderr } = await run(
      copies,
      `const log = guest().createLogger({ name: 'guest' });
       const pipeline = host().start({ ndjson: false, redact: ['pin'], otlp: ${JSON.stringify(receiver.otlp)} });
       context.with(span, () => host().withContext({ job: 7 }, () => {
         log.debug('below');
         pipeline.setLevel('debug');
         log.child({ pin: 1 }).tag('slow').debug({ a: 1 }, 'paid %j', { pin: 2 }, { b: 2 });
         guest('tags').createTagLogger().info('cart@add').m('tagged');
         guest('topics').createTopicLogger('t').issue('topical');
         guest('compat.bunyan').createLogger({ name: 'b', streams: [] }).warn({ time: new Date(5000) }, 'adapted');
         logs.getLogger('api').emit({ eventName: 'bare' });
       }));
       console.log(JSON.stringify(pipeline.counters.snapshot()));
       process.exit(0);`,
    );
    expect(stderr).toBe('');
    expect(receiver.records).toMatchObject([
      {
        ...IDS,
        body: 'paid {"pin":"[Redacted]"}',
        attributes: { job: 7, pin: '[Redacted]', a: 1, b: 2 },
      },
      { ...IDS, body: 'tagged', eventName: 'cart', attributes: { job: 7 } },
      { ...IDS, body: 'topical', severity: 14, attributes: { 'logferry.topic': 'issue' } },
      { ...IDS, body: 'adapted', time: 5_000_000_000n },
      { ...IDS, body: undefined, eventName: 'bare' },
    ]);
    for (const counted of ['slow', 'cart', 'issue']) expect(stdout).toContain(`"${counted}"`);
  });

  it.each([
    ['a drained loop', '', 0],
    ['process.exit', 'process.exit(3);', 3],
    ['a crash', `throw new Error('x');`, 1],
    ['SIGTERM', `process.kill(process.pid); setInterval(() => {}, 1000);`, null],
  ])('ends once, with a pipeline of each delivered, at %s', async (_, end, code) => {
    const receiver = await startReceiver();
    const options = JSON.stringify({
      ndjson: false,
      otlp: receiver.otlp,
      exitHooks: { timeout: 15_000 },
    });
    const app = await run(
      copies,
      `host().start(${options});
       host().createLogger().info('started');
       const { LoggerProvider } = require('@opentelemetry/sdk-logs');
       const logger = new LoggerProvider({ processors: [guest().createProcessor(${options})] }).getLogger('sdk');
       logger.emit({ body: 'processed' });
       process.on('exit', () => logger.emit({ body: 'late' }));
       ${end}`,
    );
    const expected = [
      ...(code === null ? [] : ['late']),
      'processed',
      'started',
      ...(code === 1 ? ['x'] : []),
    ];
    expect([app.code, receiver.bodies().toSorted()]).toEqual([code, expected]);
  });

  it("gives its logger to the other's request logger", async () => {
    const { stdout } = await run(
      copies,
      `host().start();
       const logger = guest().createLogger({ name: 'web', zone: 'a' });
       const middleware = host('http').requestLogger({ logger, debugOnFailure: true });
       const outside = require('node:async_hooks').AsyncResource.bind((work) => work());
       const server = require('node:http').createServer((req, res) => middleware(req, res, () => {
         outside(() => req.log.debug('held'));
         res.writeHead(500, { connection: 'close' }).end();
       })).listen(0, '127.0.0.1', async () => {
         await fetch('http://127.0.0.1:' + server.address().port, { headers: { 'x-request-id': 'r1' } });
         server.close();
       });`,
    );
    expect(parseLines(stdout)).toMatchObject([
      { name: 'web', zone: 'a', msg: 'held', req_id: expect.any(String) },
      { name: 'web', zone: 'a', level: 50, req_id: expect.any(String) },
    ]);
  });

  it('keeps lines in order from before start, and through a second start', async () => {
    const { stdout, stderr } = await run(
      copies,
      `const loggers = [host, guest].map((copy) => copy().createLogger());
       const both = (text) => loggers.forEach((log) => log.info(text));
       both('early');
       const first = host().start();
       both('first');
       first.flush().then(() => { guest().start(); both('second'); });`,
    );
    expect([parseLines(stdout).map(({ msg }) => msg), stderr]).toEqual([
      ['early', 'early', 'first', 'first', 'second', 'second'],
      '',
    ]);
  });
});

// The first release has no such rescue.
it.each([
  ['second', 'current'],
  ['current', 'second'],
])("the %s copy rescues the records of the %s one's Worker", async (...copies) => {
  const receiver = await startReceiver();
  const options = JSON.stringify({
    ndjson: false,
    otlp: receiver.otlp,
    exitHooks: { timeout: 15_000 },
  });
  const { stderr } = await run(
    copies,
    `const { isMainThread, parentPort, Worker } = require('node:worker_threads');
       if (isMainThread) host(), new Worker(__filename).on('message', () => process.exit());
       else guest().start(${options}), guest().createLogger().info('m'), parentPort.postMessage(0), Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`,
  );
  expect([stderr, receiver.bodies()]).toEqual(['', ['m']]);
});
