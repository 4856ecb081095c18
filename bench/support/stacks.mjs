// Each way to log, behind pino's interface: `log.child(bindings).info(fields, message)`.
// `tuned` gives a peer its fastest settings, with a queue that drops nothing.
import { once } from 'node:events';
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
    info(first, message) {
      const fields = message === undefined ? {} : first;
      const body = message ?? first;
      const { err } = fields;
      const attributes = Object.assign(err ? {} : fields, bindings);
      logger.emit({ severityNumber: 9, severityText: 'info', body, attributes, exception: err });
    },
  };
}

function messageFirst(logger, childMethod) {
  return {
    child: (bindings) => messageFirst(logger[childMethod](bindings), childMethod),
    info: (fields, message) => logger.info(message, fields),
  };
}

/** The same cheap stream for an adapter and its original. */
const nowhere = () => require('node:fs').createWriteStream('/dev/null');

function bunyanOn(bunyan, stream = nowhere()) {
  return {
    log: bunyan.createLogger({ name: 'api', stream }),
    finish: () => once(stream.end(), 'close'),
  };
}

function boleOn(bole, stream = nowhere()) {
  const log = bole.output({ level: 'info', stream })('api');
  return { log: { child: () => log }, finish: () => once(stream.end(), 'close') };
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

  'LogTape + sdk-logs'(settings) {
    const { provider, finish } = sdkProvider(settings);
    const { configureSync, getLogger } = require('@logtape/logtape');
    const otel = require('@logtape/otel').getOpenTelemetrySink({ loggerProvider: provider });
    const loggers = [
      { category: 'api', sinks: ['otel'], lowestLevel: 'info' },
      { category: ['logtape', 'meta'], sinks: [], lowestLevel: null },
    ];
    configureSync({ sinks: { otel: (record) => otel(record) }, loggers });
    return { log: messageFirst(getLogger('api'), 'with'), finish };
  },

  'winston + winston-transport + sdk-logs'(settings) {
    const { provider, finish } = sdkProvider(settings);
    require('@opentelemetry/api').logs.setGlobalLoggerProvider(provider);
    const { OpenTelemetryTransportV3 } = require('@opentelemetry/winston-transport');
    const { createLogger, format } = require('winston');
    return {
      log: messageFirst(
        createLogger({
          format: format((info) => info)(),
          transports: [new OpenTelemetryTransportV3()],
        }),
        'child',
      ),
      finish,
    };
  },

  'bunyan, ndjson': () => bunyanOn(require('bunyan')),
  'logferry/compat/bunyan, ndjson': () => bunyanOn(require('logferry/compat/bunyan')),
  'bole, ndjson': () => boleOn(require('bole').default),
  'logferry/compat/bole, ndjson': () => boleOn(require('logferry/compat/bole')),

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
