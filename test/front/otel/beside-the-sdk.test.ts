// Whole programs, since global slots, module copies and patched modules belong to a process.
import { describe, expect, it } from 'vitest';
import { parseLines, runScript } from '../../support/process.ts';
import { startReceiver } from '../../support/receiver.ts';

const IMPORTS = {
  'app.mjs': `import * as logferry from 'logferry'; import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`,
  'app.cjs': `const logferry = require('logferry');`,
};

/** `body` has `otlp`, `sdk(options)`, `memory` (the SDK's exporter), `inSpan` and `api`. */
async function run(body, name = 'app.mjs') {
  const receiver = await startReceiver();
  const result = await runScript(
    `${IMPORTS[name]}
    const { start, createLogger, createProcessor } = logferry;
    const api = require('@opentelemetry/api');
    const { NodeSDK } = require('@opentelemetry/sdk-node');
    const { InMemoryLogRecordExporter, SimpleLogRecordProcessor } = require('@opentelemetry/sdk-logs');
    const { InMemorySpanExporter, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace');
    const otlp = ${JSON.stringify(receiver.otlp)};
    const [memory, spans] = [new InMemoryLogRecordExporter(), new InMemorySpanExporter()];
    const sdk = (options) => {
      const instance = new NodeSDK({
        serviceName: 'theirs',
        spanProcessors: [new SimpleSpanProcessor({ exporter: spans })],
        logRecordProcessors: [new SimpleLogRecordProcessor({ exporter: memory })],
        ...options,
      });
      instance.start();
      return instance;
    };
    const facts = {};
    const inSpan = (fn) => api.trace.getTracer('t').startActiveSpan('s', async (span) => {
      facts.ids = { traceId: span.spanContext().traceId, spanId: span.spanContext().spanId };
      await fn();
    });
    process.on('exit', () => {
      facts.theirs = memory.getFinishedLogRecords().map(({ body, spanContext }) => [body, spanContext?.spanId]);
      facts.spans = spans.getFinishedSpans().map((span) => span.name);
      console.log(JSON.stringify(facts));
    });
    (async () => { ${body} })();`,
    { name, env: { OTEL_METRICS_EXPORTER: 'none' } },
  );
  const lines = parseLines(result.stdout);
  const facts = lines.find((line) => line.theirs);
  return { ...result, ...facts, receiver, lines: lines.filter((line) => line !== facts) };
}

describe.each(Object.keys(IMPORTS))('%s', (name) => {
  it('correlates a logger made before tracing starts, across an await', async () => {
    const { ids, lines, receiver } = await run(
      `const log = createLogger();
      start({ otlp });
      sdk();
      await inSpan(async () => { log.info('before'); await new Promise((done) => setTimeout(done, 1)); log.info('after'); });
      log.info('outside');`,
      name,
    );
    const printed = { trace_id: ids.traceId, span_id: ids.spanId, trace_flags: '01' };
    expect(lines).toMatchObject([printed, printed, expect.not.objectContaining(printed)]);
    expect(receiver.records).toMatchObject([{ ...ids, flags: 1 }, ids, { traceId: undefined }]);
  });

  it.each([
    ['pino', 'PinoInstrumentation', `require('pino')({}, { write() {} }).warn({ a: 1 }, 'm')`],
    ['winston', 'WinstonInstrumentation', `require('winston').createLogger().warn('m', { a: 1 })`],
  ])('ships %s through its official instrumentation', async (logger, instrumentation, call) => {
    const { ids, receiver } = await run(
      `const instrumentation = new (require('@opentelemetry/instrumentation-${logger}').${instrumentation})();
      start({ otlp, ndjson: false });
      sdk({ instrumentations: [instrumentation] });
      await inSpan(() => ${call});`,
      name,
    );
    expect(receiver.records).toMatchObject([
      { ...ids, body: 'm', severity: 13, attributes: { a: 1 } },
    ]);
  });
});

const BOTH = `await inSpan(() => { createLogger().info('ours'); api.logs.getLogger('lib').emit({ body: 'api' }); });`;

it('takes the API’s records when it starts before NodeSDK', async () => {
  const { receiver, theirs, stderr } = await run(`start({ otlp }); sdk(); ${BOTH}`);
  expect([receiver.bodies(), theirs, stderr]).toEqual([['ours', 'api'], [], '']);
});

it('says once that the slot is taken, and keeps working, when it starts after NodeSDK', async () => {
  const { receiver, theirs, stderr, ids } = await run(`sdk(); start({ otlp }); ${BOTH}`);
  expect([receiver.records, theirs]).toMatchObject([
    [{ body: 'ours', ...ids }],
    [['api', ids.spanId]],
  ]);
  expect(stderr).toMatch(/^logferry: another SDK is already the global logger provider[^\n]*\n$/);
});

it('prints, and hands records to the other SDK, when start never runs', async () => {
  const { lines, theirs, ids } = await run(`sdk(); ${BOTH}`);
  expect([lines, theirs]).toMatchObject([
    [{ msg: 'ours', span_id: ids.spanId }],
    [
      ['ours', ids.spanId],
      ['api', ids.spanId],
    ],
  ]);
});

it.each(['await instance.shutdown();', '', 'process.exit();'])(
  'plugs into NodeSDK as a processor, ending with "%s"',
  async (end) => {
    const { receiver, lines, ids } = await run(
      `const log = createLogger({ key: 'CANARY' });
    const instance = sdk({ logRecordProcessors: [createProcessor({ otlp, redact: ['key'] })] });
    inSpan(() => { log.info('ours'); api.logs.getLogger('lib').emit({ body: 'api', severityNumber: 1 }); });
    ${end}`,
    );
    const common = { ...ids, resource: { 'service.name': 'theirs' } };
    expect(receiver.records).toMatchObject([
      { ...common, body: 'ours', attributes: { key: '[Redacted]' } },
      { ...common, body: 'api' },
    ]);
    expect(lines.map(({ msg, key }) => [msg, key]).toSorted()).toEqual([
      ['api', undefined],
      ['ours', '[Redacted]'],
    ]);
  },
);

it('shares one pipeline and one context between two copies of the package', async () => {
  const { receiver, lines } = await run(
    `for (const path of Object.keys(require.cache)) if (!path.includes('node_modules')) delete require.cache[path];
    const other = require('logferry');
    facts.distinct = other.start !== start;
    const log = other.createLogger().child({ a: 1 });
    start({ otlp });
    logferry.withContext({ b: 2 }, () => log.info(String(facts.distinct)));`,
  );
  expect([receiver.records, lines.length]).toMatchObject([
    [{ body: 'true', attributes: { a: 1, b: 2 } }],
    1,
  ]);
});

it('never has its own requests traced', async () => {
  const { spans } = await run(
    `const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
    const pipeline = start({ otlp, ndjson: false });
    sdk({ instrumentations: [new HttpInstrumentation()] });
    const http = require('node:http');
    await inSpan(async () => { createLogger().info('m'); await pipeline.flush(); });
    await new Promise((done) => http.get(otlp.endpoint, { timeout: 50 }).on('timeout', function () { this.destroy(); }).on('error', done));
    await new Promise((done) => setTimeout(done, 50));`,
  );
  expect(spans).toEqual(['GET']);
});

it.each([
  ['the loop drains', '', ['a', 'a'], /^$/],
  [
    'SIGTERM comes',
    `process.kill(process.pid, 'SIGTERM'); setInterval(() => {}, 1000);`,
    ['a', 'a'],
    /^$/,
  ],
  [
    'process.exit cuts them off',
    'process.exit();',
    [],
    /otlp.exporter needs the event loop[^]*processors cannot deliver/,
  ],
])(
  'serves a stock exporter and processor, or says why not, when %s',
  async (_, end, bodies, said) => {
    const receiver = await startReceiver();
    const { stderr } = await runScript(`
    import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
    import { BatchLogRecordProcessor } from '@opentelemetry/sdk-logs';
    import { createLogger, start } from 'logferry';
    const exporter = () => new OTLPLogExporter({ url: '${receiver.url}/v1/logs' });
    start({ ndjson: false, otlp: { exporter: exporter() }, processors: [new BatchLogRecordProcessor({ exporter: exporter() })] });
    createLogger().info('a');
    ${end}`);
    expect([receiver.bodies(), stderr]).toEqual([bodies, expect.stringMatching(said)]);
  },
);
