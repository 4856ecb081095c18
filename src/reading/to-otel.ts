import { stringify } from '../record/json.js';
import { levelOfSeverity, nameOfLevel, severityOfLevel } from '../record/levels.js';
import type { SdkRecord, SdkResource, SdkScope } from '../record/sdk-types.js';
import { severityOfNumber } from '../record/severities.js';
import { toHrTime } from '../record/time.js';
import { isTopic, severityOfTopic, TOPIC_KEY } from '../record/topics.js';
import { isBag, type Bag } from '../record/values/kinds.js';
import { isSpanId, isTraceId } from './dialects/trace-ids.js';
import type { Entry } from './entry.js';
import { RESOURCE_KEY, SEVERITY_KEY } from './otlp.js';
import { readTime } from './times.js';

const MAX_CACHED = 1024;
const OWN_KEYS = new Set([
  'name',
  'hostname',
  'pid',
  'level',
  'msg',
  'time',
  'v',
  'otel.event.name',
  SEVERITY_KEY,
]);

/** Makes OpenTelemetry records of entries. Equal resources and scopes are the same object. */
export class OtelConverter {
  readonly #shared = new Map<string, unknown>();

  /** `resource` is laid over what the entries say of their origin. */
  constructor(private readonly resource: Bag) {}

  convert(entry: Entry): SdkRecord {
    const { otel } = entry;
    if (otel)
      return {
        ...otel,
        resource: this.#once(otel.resource, () =>
          this.#resourceOf(otel.resource.attributes, otel.resource.schemaUrl),
        ),
      };
    const parts = partsOf(entry);
    const { attributes } = parts;
    const { name, hostname, pid, time, service } = entry.line;
    const stored =
      entry.isBunyan && typeof service === 'string' && isBag(attributes[RESOURCE_KEY])
        ? attributes[RESOURCE_KEY]
        : undefined;
    if (stored) attributes[RESOURCE_KEY] = attributes.service = undefined;
    const origin = {
      'service.name':
        [service, !entry.isNameOfLogger && name].find((text) => typeof text === 'string') ??
        'unknown_service',
      'host.name': hostname,
      'process.pid': pid,
      ...stored,
    };
    const observed = toHrTime(Date.now());
    const scopeName =
      typeof name === 'string' || typeof name === 'number' ? String(name) : 'unknown';
    return {
      hrTime: entry.exactTime ?? readTime(time) ?? observed,
      hrTimeObserved: entry.observedTime ?? observed,
      ...parts,
      droppedAttributesCount: 0,
      resource: this.#once(origin, () => this.#resourceOf(origin, undefined)),
      instrumentationScope: this.#once(scopeName, (): SdkScope => ({ name: scopeName })),
    };
  }

  #resourceOf(attributes: Bag, schemaUrl: string | undefined): SdkResource {
    return { attributes: { ...attributes, ...this.resource }, schemaUrl };
  }

  #once<T>(identity: unknown, create: () => T): T {
    const key = stringify(identity);
    if (!this.#shared.has(key)) {
      if (this.#shared.size >= MAX_CACHED) this.#shared.clear();
      this.#shared.set(key, create());
    }
    return this.#shared.get(key) as T;
  }
}

type Parts = Pick<
  SdkRecord,
  'severityNumber' | 'severityText' | 'body' | 'eventName' | 'spanContext'
> & { attributes: Bag };

/** What an entry says of its record, beside its time and of who logged it. */
export function partsOf(entry: Entry): Parts {
  const { line } = entry;
  const { name, level, msg, 'otel.event.name': eventName, [SEVERITY_KEY]: exactSeverity } = line;
  const attributes: Bag = { ...line };
  // An undefined field is left out of a record, and `delete` would slow the object down.
  for (const key in line) if (OWN_KEYS.has(key)) attributes[key] = undefined;
  const {
    trace_id: traceId,
    span_id: spanId,
    trace_flags: flags,
    src,
    [TOPIC_KEY]: topic,
  } = attributes;
  const isTraced = isTraceId(traceId);
  const hasSpan = isTraced && isSpanId(spanId);
  // Without a span, the id stays a field too, since many back ends link only the pair.
  if (hasSpan) attributes.trace_id = attributes.span_id = attributes.trace_flags = undefined;
  if (isBag(src) && typeof src.file === 'string') {
    const { file, line: number, func, ...rest } = src;
    attributes.src = Object.keys(rest).length > 0 ? rest : undefined;
    attributes['code.file.path'] ??= file;
    attributes['code.line.number'] ??= number;
    attributes['code.function.name'] ??= func;
  }
  if (typeof name === 'object') attributes.name = name;
  if (eventName !== undefined && typeof eventName !== 'string')
    attributes['otel.event.name'] = eventName;
  if (exactSeverity !== undefined && typeof exactSeverity !== 'number')
    attributes[SEVERITY_KEY] = exactSeverity;
  for (const [key, original] of entry.renamed ?? [])
    if (attributes[original] === undefined)
      [attributes[original], attributes[key]] = [attributes[key], undefined];
  for (const key in entry.wrapping) attributes[key] ??= entry.wrapping[key];
  const ofTopic =
    isTopic(topic) && levelOfSeverity(severityOfTopic(topic)) === level
      ? severityOfTopic(topic)
      : undefined;
  const severityNumber =
    entry.severityNumber ??
    (typeof exactSeverity === 'number' ? exactSeverity : undefined) ??
    ofTopic ??
    severityOfNumber(level);
  return {
    severityNumber,
    severityText:
      entry.severityText ??
      (severityNumber !== 0 && severityOfNumber(level) === severityOfLevel(level)
        ? nameOfLevel(level)
        : undefined),
    body: msg,
    eventName: typeof eventName === 'string' ? eventName : undefined,
    attributes,
    spanContext: isTraced
      ? {
          traceId: traceId.toLowerCase(),
          spanId: hasSpan ? spanId : '',
          traceFlags: (typeof flags !== 'object' && parseInt(String(flags), 16)) || 0,
        }
      : undefined,
  };
}
