// The same app ends the same way with and without logferry, and each record arrives once.
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { until } from '../support/pipeline.ts';
import { launch, parseLines, preamble, ROOT, tempFolder, writeScript } from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';

const WITHOUT = 'const log = { info() {} };';
const TSX = [join(ROOT, 'node_modules/tsx/dist/cli.mjs')];
const READY = `log.info('a'); console.log('ready');`;
const IDLE = `const idle = setInterval(() => {}, 1000); ${READY}`;
const EVENTS = `for (const event of ['beforeExit', 'exit']) process.on(event, () => console.log(event));`;

const shipping = ({ otlp }) =>
  preamble({ otlp: { ...otlp, batch: { delay: 60_000 } }, exitHooks: { timeout: 15_000 } });

/** Sends `signal` once the app has said that it is ready. */
async function compare(body, { signal, args = [] } = {}) {
  const receiver = await startReceiver();
  const ends = [];
  for (const setup of [WITHOUT, shipping(receiver)]) {
    const script = writeScript(`${setup.replaceAll('\n', ' ')}\n${body}`);
    const app = launch(process.execPath, [...args, script], { cwd: dirname(script) });
    if (signal)
      await until(() => app.output.stdout.includes('ready')).then(() => app.child.kill(signal));
    const { stderr, ...end } = await app;
    ends.push({
      ...end,
      stderr: stderr.replaceAll(dirname(script), '').replace(/^ +at .*\n/gm, ''),
    });
  }
  expect(ends[1]).toEqual(ends[0]);
  return { ...ends[1], bodies: receiver.bodies() };
}

const NEST = `
  import 'reflect-metadata';
  import { Module } from '@nestjs/common';
  import { NestFactory } from '@nestjs/core';
  class App { onApplicationShutdown() { log.info('b'); } }
  Module({})(App);
  await (await NestFactory.create(App, { logger: false })).enableShutdownHooks().listen(0, '127.0.0.1');`;
const TERMINUS = `
  import { createServer } from 'node:http';
  import { createTerminus } from '@godaddy/terminus';
  const server = createTerminus(createServer(), { onSignal: async () => log.info('b') });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));`;

it.each([
  ['Nest', NEST],
  ['Nest beside a beforeExit listener', NEST + EVENTS],
  ['terminus', TERMINUS],
  ['terminus beside a beforeExit listener', TERMINUS + EVENTS],
])('ends by the signal that %s raises again', async (_, app) => {
  const end = await compare(app + READY, { signal: 'SIGTERM' });
  expect(end).toMatchObject({ signal: 'SIGTERM', bodies: ['a', 'b'] });
});

it.each([
  ['raises a signal', `${EVENTS} ${READY} process.kill(process.pid); console.log('after');`, null],
  [
    'only asks whether it lives',
    `${EVENTS} ${READY} console.log(process.kill(process.pid, 0));`,
    0,
  ],
  ['runs out of work', `${EVENTS} ${READY} process.exitCode = 4;`, 4],
  ['calls process.exit', `${EVENTS} ${READY} process.exit(3);`, 3],
])('ends as it would when it %s', async (_, body, code) => {
  expect(await compare(body)).toMatchObject({ code, bodies: ['a'] });
});

it.each([
  ['nobody listens', '', 1],
  [
    'a listener throws',
    `process.on('uncaughtException', () => { log.info('b'); throw new Error('y'); });`,
    7,
  ],
  [
    'a monitor throws',
    `process.on('uncaughtExceptionMonitor', () => { log.info('b'); throw new Error('y'); });`,
    7,
  ],
  [
    'a capture callback throws',
    `process.setUncaughtExceptionCaptureCallback(() => { log.info('b'); throw new Error('y'); });`,
    7,
  ],
])('delivers after an uncaught error when %s', async (_, listener, code) => {
  const end = await compare(
    `${EVENTS} ${listener} ${READY} setImmediate(() => { throw new Error('x'); });`,
  );
  expect(end).toMatchObject({ code, bodies: ['a', 'x', ...(listener ? ['b'] : [])] });
});

it.each([
  ['nobody', '', [], 'SIGUSR2'],
  [
    'the app',
    `process.on('SIGUSR2', () => { console.log('mine'); clearInterval(idle); });`,
    [],
    null,
  ],
  [
    'Node',
    `import { readdirSync } from 'node:fs';
     setInterval(() => readdirSync('.').some((name) => name.startsWith('report')) && process.exit(), 10);`,
    ['--report-on-signal', '--report-filename=report.json'],
    null,
  ],
])('leaves SIGUSR2 as it was when %s handles it', async (_, handler, args, signal) => {
  const end = await compare(handler + IDLE, { signal: 'SIGUSR2', args });
  expect(end).toMatchObject({ signal, bodies: ['a'] });
});

it('delivers at a signal under tsx, which kills a child that is slow to answer', async () => {
  // tsx listens once it has connected to its parent.
  const body = `await new Promise((resolve) => setTimeout(resolve, 300)); ${IDLE}`;
  expect(await compare(body, { signal: 'SIGTERM', args: TSX })).toMatchObject({
    code: 143,
    bodies: ['a'],
  });
});

it('delivers when nodemon restarts the app', async () => {
  const receiver = await startReceiver();
  const script = writeScript(`${shipping(receiver)}
    import { existsSync } from 'node:fs';
    if (existsSync('second.txt')) console.log('restarted'); else { ${IDLE} }`);
  const nodemon = join(ROOT, 'node_modules/nodemon/bin/nodemon.js');
  const env = { NO_UPDATE_NOTIFIER: '1' };
  const app = launch(process.execPath, [nodemon, '--no-update-notifier', script], {
    cwd: dirname(script),
    env,
  });
  await until(() => app.output.stdout.includes('ready'));
  writeFileSync(join(dirname(script), 'second.txt'), '');
  app.child.stdin.write('rs\n');
  await until(() => app.output.stdout.includes('restarted'));
  expect(receiver.bodies()).toEqual(['a']);
});

it('adds no listener to the process on a bare import', async () => {
  const script = writeScript(
    `
    const listeners = () => JSON.stringify(process.eventNames().map((name) => [String(name), process.listenerCount(name)]));
    const before = listeners();
    require('logferry');
    console.log(listeners() === before);`,
    'app.cjs',
  );
  expect((await launch(process.execPath, [script])).stdout).toBe('true\n');
});

it.each([
  ['only imports it', () => '', []],
  ['logs while it is built', () => `log.info('built');`, []],
  [
    'starts while it is built',
    (otlp) => `pipeline = start({ otlp: ${JSON.stringify(otlp)} }); log.info('built');`,
    ['run'],
  ],
])('runs from a snapshot of an app that %s, with the running pid', async (_, atBuild, shipped) => {
  const receiver = await startReceiver();
  const cwd = tempFolder();
  const entry = writeScript(`import { createLogger, start } from 'logferry';
    import { startupSnapshot } from 'node:v8';
    const log = createLogger();
    let pipeline;
    ${atBuild(receiver.otlp)}
    startupSnapshot.setDeserializeMainFunction(() => {
      log.info('run');
      console.error(pipeline?.stats().accepted ?? 0);
    });`);
  await build({
    entryPoints: [entry],
    outfile: join(cwd, 'app.cjs'),
    platform: 'node',
    bundle: true,
  });
  const built = await launch(process.execPath, ['--build-snapshot', 'app.cjs'], { cwd });
  expect([built.code, built.stderr]).toEqual([0, '']);
  const run = launch(process.execPath, ['--snapshot-blob', 'snapshot.blob'], { cwd });
  const { stdout, stderr } = await run;
  expect(parseLines(stdout)).toMatchObject([{ msg: 'run', pid: run.child.pid }]);
  expect([stderr, receiver.bodies()]).toEqual([`${shipped.length}\n`, shipped]);
  for (const { resource } of receiver.records) expect(resource['process.pid']).toBe(run.child.pid);
});
