// Each way to log, behind pino's interface: `log.child(bindings).info(fields, message)`.
// `tuned` gives a peer its fastest settings, with a queue that drops nothing.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

function logferry(outputs) {
  return ({ endpoint, folder, redact, options }) => {
    const { start, createLogger } = require('logferry');
    const pipeline = start({
      service: 'bench',
      redact,
      ndjson: false,
      ...outputs(endpoint, folder),
      ...options,
    });
    return {
      log: createLogger({ name: 'api' }),
      pipeline,
      finish: () => pipeline.shutdown({ timeout: 120_000 }),
    };
  };
}

function sdkProvider({ endpoint, tuned }) {
  const { LoggerProvider, BatchLogRecordProcessor } = require('@opentelemetry/sdk-logs');
  const { OTLPLogExporter } = require('@opentelemetry/exporter-logs-otlp-proto');
  const exporter = new OTLPLogExporter({
    url: `${endpoint}/v1/logs`,
    ...(tuned && { concurrencyLimit: 10_000 }),
  });
  const sizes = tuned && {
    maxQueueSize: 10_000_000,
    maxExportBatchSize: 4096,
  };
  const provider = new LoggerProvider({
    processors: [new BatchLogRecordProcessor({ exporter, ...sizes })],
  });
  return { provider, finish: () => provider.forceFlush().then(() => provider.shutdown()) };
}

/** The logs API has no children, so the bindings are added to each call's own object. */
function throughLogsApi(logger, bindings) {
  return {
    child: (more) => throughLogsApi(logger, bindings ? { ...bindings, ...more } : more),
    info(fields, body) {
      const { err } = fields;
      const attributes = Object.assign(err ? {} : fields, bindings);
      logger.emit({ severityNumber: 9, severityText: 'info', body, attributes, exception: err });
    },
  };
}

const OTLP = (endpoint) => ({ otlp: { endpoint } });
const NDJSON = () => ({ ndjson: { path: '/dev/null' } });

export const STACKS = {
  'logferry, OTLP': logferry(OTLP),
  'logferry, OTLP, no counters': logferry((endpoint) => ({ ...OTLP(endpoint), counters: false })),
  'logferry, ndjson': logferry(NDJSON),
  'logferry, OTLP and ndjson': logferry((endpoint) => ({ ...OTLP(endpoint), ...NDJSON() })),
  'logferry, OTLP with spool': logferry((endpoint, spool) => ({ otlp: { endpoint, spool } })),

  'logferry, logs API'(settings) {
    const { pipeline, finish } = logferry(OTLP)(settings);
    return { log: throughLogsApi(pipeline.provider.getLogger('api')), finish };
  },

  'sdk-logs'(settings) {
    const { provider, finish } = sdkProvider(settings);
    return { log: throughLogsApi(provider.getLogger('api')), finish };
  },

  'pino, ndjson'({ redact }) {
    const pino = require('pino');
    const stream = pino.destination({
      dest: '/dev/null',
      sync: true,
      minLength: 8192,
    });
    return { log: pino({ name: 'api', redact }, stream), finish: () => stream.flushSync() };
  },

  'pino + instrumentation-pino + sdk-logs'(settings) {
    const { provider, finish } = sdkProvider(settings);
    require('@opentelemetry/api').logs.setGlobalLoggerProvider(provider);
    const { PinoInstrumentation } = require('@opentelemetry/instrumentation-pino');
    new PinoInstrumentation().setLoggerProvider(provider);
    return {
      log: require('pino')({ name: 'api', redact: settings.redact }, { write() {} }),
      finish,
    };
  },

  'pino + pino-opentelemetry-transport'({ endpoint }) {
    Object.assign(process.env, {
      OTEL_EXPORTER_OTLP_ENDPOINT: endpoint,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/protobuf',
    });
    const pino = require('pino');
    const stream = pino.transport({ target: 'pino-opentelemetry-transport' });
    const ready = new Promise((resolve) => stream.once('ready', resolve));
    const finish = () => new Promise((resolve) => stream.once('close', resolve).end());
    const log = pino({ name: 'api' }, stream);
    return ready.then(() => ({ log, finish }));
  },
};

export const shipsOtlp = (stack) => !stack.endsWith(', ndjson');
