// The forms of a JSON line: bunyan's, and those that platforms read.
import { host, variable } from '../../platform/runtime.js';
import { toAttributes } from '../../record/attributes.js';
import { Fields, type Value } from '../../record/fields.js';
import { ERROR, nameOfLevel } from '../../record/levels.js';
import { CORE_KEYS, eventFields, flagsText, lineFields, laidOver } from '../../record/line-keys.js';
import type { LogRecord } from '../../record/record.js';
import type { FormatName } from './types.js';

type Members = Record<string, Value | undefined>;

export interface LineFormat {
  /** The keys that the line itself uses. A field with such a name gains an underscore. */
  readonly ownKeys: ReadonlySet<string>;
  /** What comes first. It may depend only on the record's resource, scope and level. */
  head(record: LogRecord): Members;
  readonly messageKey: string;
  readonly timeKey: string;
  readonly afterTime?: Members;
  /** What comes last within a span. */
  trace(traceId: string, spanId: string | undefined, flags: number): Members;
  /** All between the head and the message, for a record that has more than ordinary fields. */
  fields(record: LogRecord): Fields;
  /** Whether `fields` does anything with an error. */
  readonly mapsErrors: boolean;
}

const traceKeys: LineFormat['trace'] = (traceId, spanId, flags) => ({
  trace_id: traceId,
  span_id: spanId,
  trace_flags: flagsText(flags),
});

const bunyan = (): LineFormat => ({
  ownKeys: CORE_KEYS,
  head: ({ scope, level }) => ({ name: scope.name, hostname: host.name, pid: host.pid, level }),
  messageKey: 'msg',
  timeKey: 'time',
  // The version of the line format.
  afterTime: { v: 0 },
  trace: traceKeys,
  fields: lineFields,
  mapsErrors: false,
});

const GCP = 'logging.googleapis.com/';
const GCP_SEVERITIES = ['DEBUG', 'DEBUG', 'INFO', 'WARNING', 'ERROR', 'CRITICAL'];
const REPORTED_ERROR =
  'type.googleapis.com/google.devtools.clouderrorreporting.v1beta1.ReportedErrorEvent';

function gcp(): LineFormat {
  const project = variable('GOOGLE_CLOUD_PROJECT')?.trim();
  const prefix = project ? `projects/${project}/traces/` : '';
  return platform({
    // Cloud Logging takes any of the timestamp keys over `time`.
    ownKeys: `severity logger message time timestamp timestampSeconds timestampNanos stack_trace
      serviceContext @type ${GCP}trace ${GCP}spanId ${GCP}trace_sampled ${GCP}sourceLocation`,
    head: ({ scope, level }) => ({ severity: GCP_SEVERITIES[level / 10 - 1], logger: scope.name }),
    timeKey: 'time',
    trace: (traceId, spanId, flags) => ({
      [`${GCP}trace`]: prefix + traceId,
      [`${GCP}spanId`]: spanId,
      [`${GCP}trace_sampled`]: (flags & 1) === 1,
    }),
    details(take, { level, resource, site }) {
      const stack = take('exception.stacktrace');
      const version = resource.attributes.get('service.version');
      return {
        stack_trace: stack,
        serviceContext: stack && toFields({ service: resource.service, version }),
        '@type': stack && level >= ERROR ? REPORTED_ERROR : undefined,
        [`${GCP}sourceLocation`]:
          site && toFields({ file: site.file, line: String(site.line), function: site.func }),
      };
    },
  });
}

const ecs = (): LineFormat =>
  platform({
    // Elasticsearch reads a dotted key as a path, so its first part is taken too.
    ownKeys: `@timestamp message log log.level log.logger log.origin.file.name log.origin.file.line
      log.origin.function service service.name service.version trace trace.id span span.id ecs
      ecs.version error error.type error.message error.stack_trace host host.hostname process
      process.pid`,
    head: ({ scope, level, resource }) => ({
      'log.level': nameOfLevel(level),
      'log.logger': scope.name,
      'service.name': resource.service,
      'service.version': resource.attributes.get('service.version'),
      'host.hostname': host.name,
      'process.pid': host.pid,
    }),
    timeKey: '@timestamp',
    afterTime: { 'ecs.version': '8.11.0' },
    trace: (traceId, spanId) => ({ 'trace.id': traceId, 'span.id': spanId }),
    details: (take, { site, fields }) => ({
      'error.type': ecsErrorType(take, fields.get('http.response.status_code')),
      'error.message': take('exception.message') ?? take('error.message'),
      'error.stack_trace': take('exception.stacktrace') ?? take('error.stack_trace'),
      'log.origin.file.name': site?.file,
      'log.origin.file.line': site?.line,
      'log.origin.function': site?.func,
    }),
  });

/** A failed request has an `error.type` of its own, which may only repeat its status. */
function ecsErrorType(take: Take, status: Value | undefined): string | undefined {
  const thrown = take('exception.type');
  const given = take('error.type', (text) => thrown === undefined || text === String(status));
  return thrown ?? given;
}

const aws = (): LineFormat =>
  platform({
    ownKeys: `timestamp level logger message trace_id span_id trace_flags errorType errorMessage
      stackTrace`,
    head: ({ scope, level }) => ({ level: nameOfLevel(level).toUpperCase(), logger: scope.name }),
    timeKey: 'timestamp',
    trace: traceKeys,
    details: (take, { site }) => ({
      errorType: take('exception.type'),
      errorMessage: take('exception.message'),
      stackTrace: take('exception.stacktrace')?.split('\n'),
      src: site && toFields({ ...site }),
    }),
  });

/** Moves an attribute's text out of the fields. */
type Take = (attribute: string, onlyIf?: (text: string) => boolean) => string | undefined;

interface Platform extends Pick<LineFormat, 'head' | 'timeKey' | 'afterTime' | 'trace'> {
  /** Separated by white space. */
  readonly ownKeys: string;
  /** The keys for an error and a call site. */
  details(take: Take, record: LogRecord): Members;
}

function platform({ ownKeys: listed, details, ...rest }: Platform): LineFormat {
  const ownKeys = new Set(listed.split(/\s+/));
  const fields = (record: LogRecord): Fields => {
    const attributes = toAttributes({ ...record, site: undefined }).unshared();
    const take: Take = (key, onlyIf) => {
      const at = attributes.keys.indexOf(key);
      const text = attributes.values[at];
      if (typeof text !== 'string' || onlyIf?.(text) === false) return undefined;
      attributes.keys.splice(at, 1);
      return attributes.values.splice(at, 1)[0] as string;
    };
    const own = eventFields(record).merge(toFields(details(take, record)));
    return laidOver(attributes, own, ownKeys);
  };
  return { ...rest, ownKeys, messageKey: 'message', fields, mapsErrors: true };
}

export function toFields(members: Members): Fields {
  const fields = new Fields();
  for (const [key, value] of Object.entries(members))
    if (value !== undefined) fields.add(key, value);
  return fields;
}

export const FORMATS: Record<FormatName, () => LineFormat> = { bunyan, gcp, ecs, aws };
