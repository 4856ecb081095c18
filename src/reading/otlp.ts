import { stringify } from '../record/json.js';
import { levelOfSeverity, severityOfLevel } from '../record/levels.js';
import { flagsText, isCoreKey } from '../record/line-keys.js';
import { toSdkRecords, type LogsRequest } from '../outputs/otlp/decode/json.js';
import type { SdkRecord } from '../record/sdk-types.js';
import { millisOf } from '../record/time.js';
import type { Bag } from '../record/values/kinds.js';
import type { Entry, Line } from './entry.js';
import { readLevel } from './levels.js';

/** The key under which a line keeps the resource attributes that its other keys do not give. */
export const RESOURCE_KEY = 'resource';

/** And a severity between two levels. */
export const SEVERITY_KEY = 'otel.severity_number';

/** Throws if the request is malformed. */
export function entriesOfRequest(request: LogsRequest): Entry[] {
  const exact = (value: bigint): number | bigint =>
    Number.isSafeInteger(Number(value)) ? Number(value) : value;
  return toSdkRecords(request, exact).map((otel) => {
    const line = lineOf(otel);
    const isLevelGuessed = !otel.severityNumber && readLevel(otel.severityText) === undefined;
    return { line, source: line, otel, isLevelGuessed };
  });
}

/** A received record as a store keeps it: its line, with all that the line would leave out. */
export function storedLineOf({ line, otel }: Entry): Line {
  const {
    'host.name': _host,
    'process.pid': _pid,
    'service.name': _service,
    ...resource
  } = otel!.resource.attributes;
  const { severityNumber, instrumentationScope } = otel!;
  return {
    ...line,
    ...(RESOURCE_KEY in line && { [`_${RESOURCE_KEY}`]: line[RESOURCE_KEY] }),
    time: line.time ?? new Date().toISOString(),
    [SEVERITY_KEY]: severityNumber === severityOfLevel(line.level) ? undefined : severityNumber,
    'otel.scope.version': instrumentationScope.version || undefined,
    [RESOURCE_KEY]: Object.keys(resource).length > 0 ? resource : undefined,
  };
}

function lineOf(record: SdkRecord): Line {
  const { body, severityNumber, severityText, spanContext, eventName, droppedAttributesCount } =
    record;
  const {
    'host.name': hostname,
    'process.pid': pid,
    'service.name': service,
  } = record.resource.attributes;
  const {
    'exception.type': name,
    'exception.message': message,
    'exception.stacktrace': stack,
    ...rest
  } = record.attributes;
  const fields: Bag = Object.fromEntries(
    Object.entries(rest).map(([key, value]) => [
      isCoreKey(key) || key === 'service' ? `_${key}` : key,
      value,
    ]),
  );
  if ((name ?? message ?? stack) !== undefined) {
    fields.err = {
      name,
      message,
      stack,
      ...(typeof rest.err === 'object' ? rest.err : { value: rest.err }),
    };
  }
  const time = millisOf(record.hrTime) || millisOf(record.hrTimeObserved);
  const line: Line = {
    name: record.instrumentationScope.name || service,
    hostname,
    pid,
    level: severityNumber
      ? levelOfSeverity(Math.min(24, Math.max(1, severityNumber)))
      : (readLevel(severityText) ?? 30),
    service,
    ...fields,
    'otel.event.name': eventName || undefined,
    dropped_attributes_count: droppedAttributesCount || undefined,
    msg:
      typeof body === 'string' ? body : body === undefined || body === null ? '' : stringify(body),
    time: time ? new Date(time).toISOString() : undefined,
    v: 0,
    ...(spanContext && {
      trace_id: spanContext.traceId,
      span_id: spanContext.spanId || undefined,
      trace_flags: flagsText(spanContext.traceFlags),
    }),
  };
  for (const key of Object.keys(line)) if (line[key] === undefined) delete line[key];
  return line;
}
