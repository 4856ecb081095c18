// The first row that fits a line reads it. With none, the usual keys do, and they are enough for
// zerolog, logrus, Powertools, Lambda's JSON form, LogTape and log2json2stdout.
import { isBag } from '../../record/values/kinds.js';
import { DOTNET, GOOGLE, MONOLOG, type Scale } from '../levels.js';
import { hasAny, hasNone, USUAL, type Dialect } from './dialect.js';
import { errorOf, javaError, phpError, pythonError } from './errors.js';
import { PLATFORMS } from './platforms.js';
import * as shapes from './reshape.js';
import { asCount, valueOf } from './unread.js';

const PYTHON: Scale = { critical: 21, 10: 5, 20: 9, 30: 13, 40: 17, 50: 21 };

const NODE = { time: ['time'], logger: ['name'], namesService: true, scale: 'bunyan' } as const;
const JAVA = { time: ['instant', 'timeMillis', 'timestamp'], contexts: ['mdc', 'contextMap'] };
const CONSOLA: Scale = { 0: 17, 1: 13, 2: 9, 3: 9, 4: 5, 5: 1, ready: 9, start: 9, box: 9 };
const MONGOD: Scale = { f: 21, e: 17, w: 13, i: 9, d: 5, d1: 5, d2: 4, d3: 3, d4: 2, d5: 1 };
const GOOGLE_SITE = 'logging.googleapis.com/sourceLocation';

const isJavaInstant = (time: unknown): boolean => isBag(time) && 'epochSecond' in time;

export const DIALECTS: readonly Dialect[] = [
  // Node.js, with the keys that bunyan began
  {
    name: 'early bunyan',
    has: ['v', 'service', 'level'],
    when: ({ name, level, msg }) =>
      name === undefined && msg !== undefined && typeof level === 'number' && level <= 6,
    reshape: shapes.fromEarlyBunyan,
    ...NODE,
    versions: [0],
  },
  {
    name: 'bunyan',
    has: ['v', 'name', 'msg', 'time'],
    when: ({ v }) => asCount(v) === 0,
    ...NODE,
    versions: [0],
  },
  { name: 'pino, bole and poleno', has: ['pid', 'hostname', 'time'], ...NODE, versions: [0, 1] },
  {
    name: 'Scribe.js',
    has: ['argsString'],
    when: ({ context }) => isBag(context),
    reshape: shapes.fromScribe,
    ...NODE,
  },
  {
    name: 'Studio Log',
    has: ['ns', 'topic', 'ts'],
    when: ({ ns, topic }) => typeof ns === 'string' && typeof topic === 'string',
    reshape: shapes.fromStudio,
    ...NODE,
  },

  {
    name: "winston's logstash format",
    has: ['@fields.level'],
    reshape: ({ '@fields': fields, ...rest }) => ({ ...Object(fields), ...rest }),
    message: ['@message'],
  },

  ...PLATFORMS,

  {
    name: 'mongod',
    has: ['t.$date', 's', 'c'],
    time: ['t'],
    level: ['s'],
    scale: MONGOD,
    logger: ['c'],
  },

  // .NET
  {
    name: 'Serilog, compact',
    has: ['@t'],
    reshape: shapes.withRendered('@m', '@mt'),
    time: ['@t'],
    level: ['@l'],
    scale: DOTNET,
    defaultLevel: 'info',
    message: ['@m'],
    logger: ['SourceContext'],
  },
  {
    name: 'Serilog',
    has: ['Timestamp', 'MessageTemplate'],
    reshape: shapes.withRendered('RenderedMessage', 'MessageTemplate', 'Properties'),
    time: ['Timestamp'],
    scale: DOTNET,
    message: ['RenderedMessage'],
    logger: ['Properties.SourceContext'],
    contexts: ['Properties'],
  },
  {
    name: "Microsoft's JSON console",
    has: ['LogLevel'],
    reshape: shapes.fromMicrosoft,
    time: ['Timestamp'],
    level: ['LogLevel'],
    scale: DOTNET,
    logger: ['Category'],
  },

  // PHP
  {
    name: 'Monolog',
    has: ['channel'],
    when: hasAny('level_name', 'datetime'),
    time: ['datetime'],
    level: ['level', 'level_name'],
    scale: MONOLOG,
    logger: ['channel'],
    contexts: ['context', 'extra'],
    error: (source) => phpError(valueOf(source, 'context.exception')),
  },

  // Python
  {
    name: 'loguru',
    has: ['text', 'record.time.repr', 'record.level.name'],
    when: ({ record }) => isBag(record) && isBag(record.time) && isBag(record.level),
    reshape: shapes.fromLoguru,
    scale: PYTHON,
    logger: ['name'],
    pid: ['process.id'],
    site: ['file.path', 'line', 'function'],
    contexts: ['extra'],
  },
  {
    name: 'python-json-logger',
    has: [],
    when: hasAny('levelname', 'levelno', 'asctime'),
    time: ['created', 'timestamp', 'asctime'],
    level: ['levelname', 'levelno'],
    scale: PYTHON,
    message: ['message'],
    logger: ['name'],
    service: ['otelServiceName'],
    pid: ['process'],
    site: ['pathname', 'lineno', 'funcName'],
  },
  {
    name: 'structlog',
    has: ['event'],
    when: (source) => typeof source.event === 'string' && hasNone('msg', 'message')(source),
    time: ['timestamp'],
    scale: PYTHON,
    message: ['event'],
    error: ({ exception }) => pythonError(exception),
  },
  {
    name: 'Powertools for Python',
    has: ['location', 'service', 'level', 'timestamp'],
    time: ['timestamp'],
    scale: PYTHON,
    message: ['message'],
  },

  // Java
  {
    name: 'logstash-logback-encoder',
    has: ['@timestamp', '@version'],
    time: ['@timestamp'],
    message: ['message'],
    contexts: ['mdc'],
  },
  {
    name: 'Logback',
    has: ['loggerName', 'sequenceNumber'],
    reshape: shapes.fromLogback,
    ...JAVA,
    message: ['formattedMessage'],
    error: ({ throwable }) => javaError(throwable),
  },
  {
    name: 'Log4j 2, and java.util.logging as Quarkus and WildFly write it',
    has: [],
    when: (source) => hasAny('loggerName', 'timeMillis')(source) || isJavaInstant(source.instant),
    ...JAVA,
    host: ['hostName'],
    pid: ['processId'],
    error: ({ thrown, exception }) => javaError(thrown ?? exception),
  },

  // Go and Rust
  {
    name: 'slog',
    has: ['time', 'msg', 'source.file'],
    time: ['time'],
    site: ['source.file', 'source.line', 'source.function'],
  },
  {
    name: 'klog',
    has: ['ts', 'caller', 'msg'],
    when: (source) =>
      typeof source.ts === 'number' && source.ts > 1e11 && hasNone(...USUAL.level)(source),
    reshape: shapes.fromKlog,
    time: ['ts'],
  },
  { name: 'zap', has: ['ts', 'msg'], time: ['ts'] },
  {
    name: 'zap, in development',
    has: ['L', 'T', 'M'],
    time: ['T'],
    level: ['L'],
    message: ['M'],
    logger: ['N'],
    stack: ['S'],
  },
  { name: 'hclog', has: ['@level'], level: ['@level'], message: ['@message'], logger: ['@module'] },
  {
    name: 'tracing',
    has: ['target'],
    when: (source) =>
      valueOf(source, 'fields.message') !== undefined ||
      (isBag(source.fields) && source.message === undefined) ||
      Array.isArray(source.spans),
    message: ['fields.message'],
    logger: ['target'],
    contexts: ['fields', 'span'],
  },

  // Node.js, with keys of their own
  {
    name: 'log4js',
    has: ['startTime', 'level.levelStr'],
    when: ({ level }) => isBag(level),
    reshape: shapes.fromLog4js,
    time: ['startTime'],
    logger: ['categoryName'],
    contexts: ['context'],
  },
  {
    name: 'consola',
    has: ['args', 'type', 'level'],
    when: ({ args, type }) => Array.isArray(args) && typeof type === 'string',
    reshape: shapes.fromConsola,
    level: ['type', 'level'],
    scale: CONSOLA,
    logger: ['tag'],
  },
  {
    name: 'roarr',
    has: ['context', 'sequence', 'version', 'time'],
    time: ['time'],
    level: ['context.logLevel'],
    scale: 'bunyan',
    logger: ['context.namespace'],
    contexts: ['context'],
    error: (source) => {
      const error = valueOf(source, 'context.error');
      return isBag(error) ? errorOf(error.name, error.message, error.stack) : undefined;
    },
  },
  {
    name: 'Nest',
    has: ['level', 'pid', 'timestamp', 'message'],
    when: ({ timestamp }) => typeof timestamp === 'number',
    time: ['timestamp'],
    scale: { verbose: 1 },
    message: ['message'],
    logger: ['context'],
  },
  {
    name: 'winston',
    has: ['level', 'message', 'timestamp'],
    time: ['timestamp'],
    message: ['message'],
  },
  {
    name: 'jog',
    has: ['level', 'type', 'timestamp'],
    time: ['timestamp'],
    message: ['msg', 'type'],
  },

  // Known by so little that they come last
  {
    name: 'Cloud Logging, as an app writes for it',
    has: ['severity'],
    when: ({ level, severity }) =>
      level === undefined || (typeof severity === 'string' && /^[A-Z]+$/.test(severity)),
    reshape: shapes.fromGoogle,
    level: ['severity'],
    scale: GOOGLE,
    message: ['message'],
    service: ['serviceContext.service'],
    site: [`${GOOGLE_SITE}.file`, `${GOOGLE_SITE}.line`, `${GOOGLE_SITE}.function`],
  },
  {
    name: 'CloudWatch Logs',
    has: ['timestamp', 'message'],
    when: hasNone(...USUAL.level),
    time: ['timestamp'],
    message: ['message'],
    wraps: true,
  },
];
