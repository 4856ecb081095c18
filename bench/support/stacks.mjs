// Each way to log, behind pino's interface: `log.child(bindings).info(fields, message)`.
// `tuned` gives a peer its fastest settings, with a queue that drops nothing.
import { once } from 'node:events';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

function logferry(outputs) {
  return ({ endpoint, folder, redact, options, ...wire }) => {
    const { start, createLogger } = require('logferry');
    const pipeline = start({
      service: 'bench',
      redact,
      ndjson: false,
      ...outputs(endpoint, folder, wire),
      ...options,
    });
    return {
      log: createLogger({ name: 'api' }),
      named: (name) => createLogger({ name }),
      pipeline,
      finish: () => pipeline.shutdown({ timeout: 120_000 }),
    };
  };
}

const SDK_EXPORTERS = { 'http/protobuf': 'proto', 'http/json': 'http', grpc: 'grpc' };

function sdkProvider({ endpoint, tuned, protocol = 'http/protobuf', compression }) {
  const { LoggerProvider, BatchLogRecordProcessor } = require('@opentelemetry/sdk-logs');
  const { OTLPLogExporter } = require(
    `@opentelemetry/exporter-logs-otlp-${SDK_EXPORTERS[protocol]}`,
  );
  const exporter = new OTLPLogExporter({
    url: protocol === 'grpc' ? endpoint : `${endpoint}/v1/logs`,
    compression,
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
class ThroughLogsApi {
  constructor(logger, bindings) {
    this.logger = logger;
    this.bindings = bindings;
  }

  child(more) {
    return new ThroughLogsApi(this.logger, this.bindings ? { ...this.bindings, ...more } : more);
  }

  info(fields, message) {
    if (message === undefined) this.emit(9, 'info', {}, fields);
    else this.emit(9, 'info', fields, message);
  }

  error(fields, message) {
    this.emit(17, 'error', fields, message);
  }

  emit(severityNumber, severityText, fields, body) {
    const exception = fields.err;
    if (exception) delete fields.err;
    const attributes = Object.assign(fields, this.bindings);
    this.logger.emit({ severityNumber, severityText, body, attributes, exception });
  }
}

function onProvider({ provider, finish }) {
  const named = (name) => new ThroughLogsApi(provider.getLogger(name));
  return { log: named('api'), named, finish };
}

/** pino's loggers, or those of the adapter for it, with lines buffered. */
function pinoOn(pino, settings, stream = buffered(pino, settings)) {
  const named = (name) => pino({ name, redact: settings.redact }, stream);
  return { log: named('api'), named, finish: () => stream.flushSync?.() };
}

/** pino measures its whole buffer again for each line, so text beyond Latin-1 wants a small one. */
function buffered(
  pino,
  { shape, pinoBuffer = shape === 'service' ? 1024 : 8192 },
  dest = '/dev/null',
) {
  return pino.destination({ dest, sync: true, minLength: pinoBuffer });
}

function instrumentedPino(settings, stream) {
  const { provider, finish } = sdkProvider(settings);
  require('@opentelemetry/api').logs.setGlobalLoggerProvider(provider);
  const { PinoInstrumentation } = require('@opentelemetry/instrumentation-pino');
  new PinoInstrumentation().setLoggerProvider(provider);
  return { ...pinoOn(require('pino'), settings, stream), finish };
}

function messageFirst(logger, childMethod) {
  return {
    child: (bindings) => messageFirst(logger[childMethod](bindings), childMethod),
    info: (fields, message) => logger.info(message, fields),
    error: (fields, message) => logger.error(message, fields),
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

/** An app that prints JSON lines on stdout, as each logger does by default. */
const APPS = {
  pino: (settings) => pinoOn(require('pino'), settings, buffered(require('pino'), settings, 1)),
  winston() {
    const { createLogger, format, transports } = require('winston');
    const named = (name) =>
      messageFirst(
        createLogger({
          defaultMeta: { service: name },
          format: format.combine(format.timestamp(), format.json()),
          transports: [new transports.Console()],
        }),
        'child',
      );
    return { log: named('api'), named, finish() {} };
  },
};

/** Each app alone, under the flag, and with what the official preload would add to it. */
const APP_STACKS = Object.entries(APPS).flatMap(([name, app]) => {
  const withEnding = (started, finish) => ({
    ...started,
    finish: () => (started.finish(), finish()),
  });
  const flagged = (settings) => {
    process.env.OTEL_EXPORTER_OTLP_ENDPOINT = settings.endpoint;
    require('logferry/register');
    const provider = require('@opentelemetry/api').logs.getLoggerProvider();
    return withEnding(app(settings), () => provider.forceFlush({ timeoutMillis: 120_000 }));
  };
  const instrumented = (settings) => {
    const { provider, finish } = sdkProvider(settings);
    require('@opentelemetry/api').logs.setGlobalLoggerProvider(provider);
    const [Instrumentation] = Object.entries(require(`@opentelemetry/instrumentation-${name}`))
      .filter(([key]) => key.endsWith('Instrumentation'))
      .map(([, value]) => value);
    new Instrumentation().setLoggerProvider(provider);
    return withEnding(app(settings), finish);
  };
  return [
    [`${name} app, ndjson`, app],
    [`${name} app, the flag`, flagged],
    [`${name} app, instrumented`, instrumented],
  ];
});

const OTLP = (endpoint, _, { protocol, compression }) => ({
  otlp: { endpoint, protocol, compression },
});
const NDJSON = () => ({ ndjson: { path: '/dev/null' } });

export const STACKS = {
  ...Object.fromEntries(APP_STACKS),
  'no logger, ndjson': () => ({ log: { child: () => ({ info() {} }) }, finish() {} }),
  'logferry, OTLP': logferry(OTLP),
  'logferry, OTLP, no counters': logferry((...given) => ({ ...OTLP(...given), counters: false })),
  'logferry, ndjson': logferry(NDJSON),
  'logferry, OTLP and ndjson': logferry((...given) => ({ ...OTLP(...given), ...NDJSON() })),
  'logferry, OTLP with spool': logferry((endpoint, spool) => ({ otlp: { endpoint, spool } })),

  'logferry, logs API'(settings) {
    const { pipeline, finish } = logferry(OTLP)(settings);
    return onProvider({ provider: pipeline.provider, finish });
  },

  'sdk-logs': (settings) => onProvider(sdkProvider(settings)),
  'pino, ndjson': (settings) => pinoOn(require('pino'), settings),
  'pino + instrumentation-pino + sdk-logs': (settings) =>
    instrumentedPino(settings, { write() {} }),
  'pino + instrumentation-pino + sdk-logs, with lines': (settings) => instrumentedPino(settings),

  'logferry/compat/pino, ndjson': (settings) => pinoOn(require('logferry/compat/pino'), settings),
  'logferry/compat/pino, OTLP and lines'(settings) {
    const { finish } = logferry(OTLP)(settings);
    return { ...pinoOn(require('logferry/compat/pino'), settings), finish };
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
