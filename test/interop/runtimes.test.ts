// The packed package on Deno, Bun, workerd and Next.js, each from its makers' npm package.
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { until } from '../support/pipeline.ts';
import { launch, parseLines } from '../support/process.ts';
import { freePorts } from '../support/receiver.ts';
import { startCollector } from './collector/collector.ts';
import { newApp, NO_TELEMETRY, packed, programOf, writeFiles } from './installing.ts';

const WORKERD = '1.20261211.1';
const TRACING = [
  '@opentelemetry/api@1.10.0',
  '@opentelemetry/context-async-hooks@3.1.2',
  '@opentelemetry/exporter-trace-otlp-http@0.302.0',
  '@opentelemetry/sdk-trace@3.1.2',
];

const tracingTo = (endpoint) => `
  import { context } from '@opentelemetry/api';
  import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
  import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
  import { TracerProvider } from '@opentelemetry/sdk-trace';
  context.setGlobalContextManager(new AsyncLocalStorageContextManager());
  const exporter = new OTLPTraceExporter({ url: '${endpoint}/v1/traces' });
  const provider = new TracerProvider();
  export const inSpan = (work) => provider.getTracer('app').startActiveSpan('work', async (span) => {
    await work();
    span.end();
    await new Promise((resolve) => exporter.export([span], resolve));
    const { traceId, spanId } = span.spanContext();
    return { traceId, spanId };
  });`;

const soon = (read) => expect.poll(read, { timeout: 60_000 });
const jsonLines = (text) => parseLines(text.replaceAll(/^[^{].*/gm, ''));
const signalled = (name) => `process.kill(process.pid, '${name}'); setInterval(() => {}, 1000);`;

/** Each ending, and the message of its fatal record. */
const ENDINGS = [
  [''],
  ['process.exit(3);'],
  [signalled('SIGTERM')],
  [signalled('SIGINT')],
  [`process.on('SIGTERM', () => process.exit(4)); ${signalled('SIGTERM')}`],
  [`setTimeout(() => { throw new Error('thrown'); });`, 'thrown'],
  [`Promise.reject(new Error('rejected'));`, 'rejected'],
];

it("captures Bun's console", async () => {
  const [bun, app] = [await programOf('bun', '1.5.0'), await newApp(packed())];
  const collector = await startCollector();
  const source = `import 'logferry/register';
    const key = { secret: 'CANARY', [Symbol.for('nodejs.util.inspect.custom')]: () => 'Key(hidden)' };
    console.warn('paid %d', 7, { key, n: 1 });`;
  writeFiles(app, { 'app.mjs': source });
  const env = { ...NO_TELEMETRY, OTEL_EXPORTER_OTLP_ENDPOINT: collector.endpoint() };
  await launch(bun, ['--no-install', 'app.mjs'], { cwd: app, env });
  expect(collector.records()).toMatchObject([
    {
      severity: 13,
      body: 'paid 7 { key: Key(hidden), n: 1 }',
      attributes: { key: 'Key(hidden)', n: 1 },
    },
  ]);
});

it.each([
  ['deno', '2.9.6', ['run', '--allow-all']],
  ['bun', '1.5.0', ['--no-install']],
])('delivers at every ending on %s, and ends as it would alone', async (name, version, args) => {
  const [program, app] = [await programOf(name, version), await newApp(...TRACING, packed())];
  const collector = await startCollector();
  const run = (source) => {
    writeFiles(app, { 'app.mjs': `import process from 'node:process'; ${source}` });
    return launch(program, [...args, 'app.mjs'], {
      cwd: app,
      env: NO_TELEMETRY,
      timeout: 60_000,
      killSignal: 'SIGKILL',
    });
  };
  writeFiles(app, { 'tracing.mjs': tracingTo(collector.endpoint()) });
  for (const [ending, fatal] of ENDINGS) {
    const earlier = collector.records().length;
    const alone = await run(ending);
    const { code, signal, stdout } = await run(`
      import { createLogger, start, withContext } from 'logferry';
      import { inSpan } from './tracing.mjs';
      start({ otlp: { endpoint: '${collector.endpoint()}', batch: { delay: 600000 } }, exitHooks: { timeout: 30000 } });
      await withContext({ user: 7 }, () => inSpan(async () => { await null; createLogger().info('last'); }));
      ${ending}`);
    expect.soft({ code, signal }, ending).toEqual({ code: alone.code, signal: alone.signal });
    const ids = (({ traceId, spanId }) => ({ traceId, spanId }))(collector.spans().at(-1));
    expect
      .soft(jsonLines(stdout)[0], ending)
      .toMatchObject({ msg: 'last', user: 7, span_id: ids.spanId });
    expect.soft(collector.records().slice(earlier), ending).toMatchObject([
      {
        ...ids,
        body: 'last',
        attributes: { user: 7 },
        resource: { 'process.runtime.name': name },
      },
      ...(fatal ? [{ severity: 21, attributes: { 'exception.message': fatal } }] : []),
    ]);
  }
});

it('delivers on Bun when a rejection comes as the event loop runs out of work', async () => {
  const [bun, app] = [await programOf('bun', '1.5.0'), await newApp(packed())];
  const collector = await startCollector();
  writeFiles(app, {
    'app.mjs': `
      import { createLogger, start } from 'logferry';
      start({ otlp: { endpoint: '${collector.endpoint()}' }, exitHooks: { timeout: 30000 } });
      createLogger().info('last');
      setTimeout(() => Promise.reject(new Error('rejected')), 20);`,
  });
  const { code } = await launch(bun, ['--no-install', 'app.mjs'], { cwd: app, env: NO_TELEMETRY });
  // A request was in flight at the crash, so a record may arrive twice.
  const bodies = new Set(collector.records().map(({ body }) => body));
  expect([code, bodies]).toEqual([1, new Set(['last', 'rejected'])]);
});

const WORKER = `
  import { Hono } from 'hono';
  import { createLogger, start, withContext } from 'logferry';
  import { honoLogger } from 'logferry/http';
  import { inSpan } from './tracing.mjs';

  const log = createLogger({ name: 'worker' });
  log.info('before start');
  const pipeline = start({ service: 'edge' });
  log.info('loaded');
  const hono = new Hono().use(honoLogger()).get('/hono/:id', (c) => c.text('ok'));

  export default {
    async fetch(request, env, ctx) {
      const path = new URL(request.url).pathname;
      if (path.startsWith('/hono')) return hono.fetch(request, env, ctx);
      if (path === '/stats') return Response.json(pipeline.stats());
      const ids = await withContext({ path }, () => inSpan(async () => {
        await scheduler.wait(5);
        log.info({ big: 2n ** 60n, bytes: new Uint8Array([1]), err: new Error('kept') }, 'served');
      }));
      ctx.waitUntil(pipeline.flush());
      return Response.json({ path, ...ids });
    },
  };`;

const workerdConfig = (port, endpoint, flags) => `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [
      (name = "main", worker = (
        modules = [(name = "worker.mjs", esModule = embed "worker.mjs")],
        compatibilityDate = "2026-06-01",
        compatibilityFlags = ${JSON.stringify(flags)},
        bindings = [(name = "OTEL_EXPORTER_OTLP_ENDPOINT", text = "${endpoint}")],
      )),
      (name = "internet", network = (allow = ["127.0.0.1/32"])),
    ],
    sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
  );`;

const bundleWorker = (app, contents) =>
  build({
    stdin: { contents, resolveDir: app },
    outfile: join(app, 'worker.mjs'),
    // As Wrangler bundles.
    conditions: ['workerd', 'worker', 'browser'],
    external: ['node:async_hooks', 'node:events', 'async_hooks', 'events'],
    format: 'esm',
    bundle: true,
  });

/** Resolves, once the server answers, to its output and a function that gets a path. */
async function serve(command, args, options, port) {
  const { output, child } = launch(command, args, options);
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
  await until(() => child.exitCode !== null || get('/stats').then(Boolean, () => false), 60_000);
  expect(child.exitCode, output.stderr).toBe(null);
  return { output, get };
}

it('prints lines, keeps contexts apart, and delivers through waitUntil on workerd', async () => {
  const workerd = await programOf('workerd', WORKERD);
  const app = await newApp(...TRACING, 'hono@5.0.3', packed());
  const [collector, [port]] = [await startCollector(), await freePorts(1)];
  writeFiles(app, {
    'tracing.mjs': tracingTo(collector.endpoint()),
    'config.capnp': workerdConfig(port, collector.endpoint(), ['nodejs_compat']),
  });
  await bundleWorker(app, WORKER);
  const { output, get } = await serve(workerd, ['serve', 'config.capnp'], { cwd: app }, port);

  const paths = Array.from({ length: 20 }, (_, i) => `/${i}`);
  const served = await Promise.all(paths.map(async (path) => (await get(path)).json()));
  await get('/hono/7');
  await soon(async () => (await get('/stats')).json()).toMatchObject({
    exported: 22,
    queued: 0,
    dropped: 0,
  });
  await soon(() => collector.spans().length).toBe(paths.length);
  const [records, lines] = [collector.records(), jsonLines(output.stdout)];
  for (const { path, ...ids } of served) {
    expect(records.find(({ attributes }) => attributes.path === path)).toMatchObject({
      ...ids,
      resource: { 'service.name': 'edge' },
      attributes: { 'exception.message': 'kept' },
    });
    expect(lines.find((line) => line.path === path)).toMatchObject({
      name: 'worker',
      level: 30,
      msg: 'served',
      span_id: ids.spanId,
    });
    expect(collector.spans()).toContainEqual(expect.objectContaining(ids));
  }
  expect(lines.slice(0, 2)).toMatchObject([{ msg: 'before start' }, { msg: 'loaded' }]);
  expect(records.map(({ attributes }) => attributes['http.route'])).toContain('/hono/:id');
  expect(output.stderr).not.toMatch(/logferry|error|warning/i);
});

it('delivers on workerd with no part of Node.js', async () => {
  const [workerd, app] = [await programOf('workerd', WORKERD), await newApp(packed())];
  const [collector, [port]] = [await startCollector(), await freePorts(1)];
  const contents = `
    import { createLogger, start, withContext } from 'logferry';
    const pipeline = start({ otlp: { endpoint: '${collector.endpoint()}' } });
    export default {
      fetch(request, env, ctx) {
        withContext({ process: typeof process }, () => createLogger().info('served'));
        ctx.waitUntil(pipeline.flush());
        return new Response();
      },
    };`;
  await bundleWorker(app, contents);
  writeFiles(app, { 'config.capnp': workerdConfig(port, '', []) });
  await serve(workerd, ['serve', 'config.capnp'], { cwd: app }, port);
  await soon(() => collector.records()).toMatchObject([
    { body: 'served', attributes: { process: 'undefined' } },
  ]);
});

const routeOn = (runtime) => `
  import { trace } from '@opentelemetry/api';
  import { withContext } from 'logferry';
  import { after } from 'next/server';
  import { log, pipeline } from '../../logging.js';

  export const runtime = '${runtime}';

  export async function GET() {
    after(() => pipeline.flush());
    await withContext({ runtime }, async () => {
      await new Promise((resolve) => setTimeout(resolve, 1));
      log.info('served');
    });
    const { traceId, spanId } = trace.getActiveSpan().spanContext();
    return Response.json({ traceId, spanId });
  }`;

it('serves both runtimes of Next.js, set up as the manual says', async () => {
  const packages = [
    'next@16.5.3',
    'react@19',
    'react-dom@19',
    '@vercel/otel@2.3.0',
    '@opentelemetry/api@1.9.0',
  ];
  const app = await newApp('--ignore-scripts', ...packages, packed());
  const [collector, [port]] = [await startCollector(), await freePorts(1)];
  writeFiles(app, {
    'instrumentation.js': `
      import { registerOTel } from '@vercel/otel';
      export const register = () => registerOTel('shop');`,
    'logging.js': `
      import { createLogger, start } from 'logferry';
      export const pipeline = (globalThis.pipeline ??= start({ service: 'shop' }));
      export const log = createLogger({ name: 'web' });`,
    'app/nodejs/route.js': routeOn('nodejs'),
    'app/edge/route.js': routeOn('edge'),
  });
  const next = join(app, 'node_modules/next/dist/bin/next');
  const env = {
    ...NO_TELEMETRY,
    NODE_ENV: 'production',
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.endpoint(),
  };
  const built = await launch(process.execPath, [next, 'build'], { cwd: app, env });
  expect(built.code, built.stdout + built.stderr).toBe(0);
  expect(built.stdout + built.stderr).not.toContain('node_modules/logferry');
  const args = [next, 'start', '--hostname', '127.0.0.1', '--port', String(port)];
  const { output, get } = await serve(process.execPath, args, { cwd: app, env }, port);

  for (const runtime of ['nodejs', 'edge']) {
    const reply = await get(`/${runtime}`);
    expect(reply.status, output.stderr).toBe(200);
    const ids = await reply.json();
    await soon(() => collector.records().at(-1)).toMatchObject({
      ...ids,
      body: 'served',
      attributes: { runtime },
    });
    await soon(() => jsonLines(output.stdout).at(-1)).toMatchObject({
      name: 'web',
      msg: 'served',
      runtime,
      span_id: ids.spanId,
    });
    await soon(() => collector.spans()).toContainEqual(expect.objectContaining(ids));
  }
  expect(output.stderr).not.toContain('logferry');
});
