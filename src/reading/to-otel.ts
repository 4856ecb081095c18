import { stringify } from '../record/json.js';
import { levelOfSeverity, nameOfLevel, severityOfLevel } from '../record/levels.js';
import type { SdkRecord, SdkResource, SdkScope } from '../record/sdk-types.js';
import { toHrTime } from '../record/time.js';
import { isTopic, severityOfTopic, TOPIC_KEY } from '../record/topics.js';
import { isBag, type Bag } from '../record/values/special-objects.js';
import type { Entry } from './entry.js';
import { severityOfNumber } from './levels.js';
import { RESOURCE_KEY, SEVERITY_KEY } from './otlp.js';
import { readTime } from './times.js';

const MAX_CACHED = 1024;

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
    const {
      name,
      hostname,
      pid,
      level,
      msg,
      time,
      v: _v,
      'otel.event.name': eventName,
      [SEVERITY_KEY]: exactSeverity,
      ...attributes
    } = entry.line;
    const {
      trace_id: traceId,
      span_id: spanId,
      trace_flags: flags,
      src,
      service,
      [TOPIC_KEY]: topic,
    } = attributes;
    const isTraced = /^[0-9a-f]{32} [0-9a-f]{16}$/i.test(`${String(traceId)} ${String(spanId)}`);
    if (isTraced) attributes.trace_id = attributes.span_id = attributes.trace_flags = undefined;
    if (isBag(src) && typeof src.file === 'string') {
      Object.assign(attributes, {
        src: undefined,
        'code.file.path': src.file,
        'code.line.number': src.line,
        'code.function.name': src.func,
      });
    }
    const stored =
      typeof service === 'string' && isBag(attributes[RESOURCE_KEY])
        ? attributes[RESOURCE_KEY]
        : undefined;
    if (stored) attributes[RESOURCE_KEY] = attributes.service = undefined;
    const origin = {
      'service.name': [service, name].find((text) => typeof text === 'string') ?? 'unknown_service',
      'host.name': hostname,
      'process.pid': pid,
      ...stored,
    };
    const ofTopic =
      isTopic(topic) && levelOfSeverity(severityOfTopic(topic)) === level
        ? severityOfTopic(topic)
        : undefined;
    const severityNumber =
      entry.severityNumber ??
      (exactSeverity as number | undefined) ??
      ofTopic ??
      severityOfNumber(level);
    const observed = toHrTime(Date.now());
    const scopeName =
      typeof name === 'string' || typeof name === 'number' ? String(name) : 'unknown';
    return {
      hrTime: readTime(entry.exactTime ?? time) ?? observed,
      hrTimeObserved: observed,
      severityNumber,
      severityText:
        entry.severityText ??
        (severityOfNumber(level) === severityOfLevel(level) ? nameOfLevel(level) : undefined),
      body: msg,
      eventName: typeof eventName === 'string' ? eventName : undefined,
      attributes,
      droppedAttributesCount: 0,
      spanContext: isTraced
        ? {
            traceId: traceId as string,
            spanId: spanId as string,
            traceFlags: parseInt(String(flags ?? 0), 16) || 0,
          }
        : undefined,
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
