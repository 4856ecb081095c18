// logferry 0.1 may be in the process too, and shares the pipeline. Its words and call shapes are
// translated here, in both directions. Each translation keeps its source as `current`, so that two
// later copies meet directly.
import type { Context, HrTime, SpanContext } from '@opentelemetry/api';
import { levelOfSeverity } from '../record/levels.js';
import type { ScopeInfo } from '../record/record.js';
import { exactTimesOf } from '../record/time.js';
import { toTraceIds } from '../record/trace.js';
import { NO_BODY } from './call.js';
import type {
  Bindings,
  Call,
  CoreLogger,
  CoreProvider,
  Labels,
  Origin,
  Overrides,
} from './call.js';
import { globals } from './globals.js';
import { currentOrigin, nanosWithin, originIfLost } from './origin.js';

type V1Origin = Pick<Origin, 'time' | 'context'> & { ambient: Bindings | undefined };

interface V1Details extends Labels, Omit<Overrides, 'exactTimes' | 'trace'> {
  moreFields?: readonly object[];
  moment?: V1Origin;
  home?: V1Origin;
  context?: Context;
  time?: HrTime;
  observedTime?: HrTime;
  spanContext?: SpanContext;
  optionalBody?: boolean;
}

type V1Call = [number, unknown, Call['fields'], Call['bindings'], Call['serializers'], V1Details?];
type Unchanged = Omit<CoreLogger, 'enabled' | 'accepts' | 'emit'>;

interface V1Logger extends Unchanged {
  takes(level: number, home?: Pick<V1Origin, 'ambient'>): boolean;
  emit(...call: V1Call): void;
}

interface V1Provider {
  readonly current?: CoreProvider;
  open(scope: ScopeInfo, level: number | undefined): V1Logger;
}

export const V1_EXTENSION: unique symbol = Symbol.for('logferry.logger.extension');

/** What a request logger asks of the logger that it is given. */
export interface V1Extension<L> {
  pin(home: V1Origin): L;
  channel(): V1Logger;
  emit(level: number, body: unknown, fields: Call['fields'], details?: V1Details): void;
}

type Extension<L> = { pin(origin: Origin): L; core(): CoreLogger; emit(call: Call): void };

const slots = globals as { intake?: V1Provider; createFallback?: () => V1Provider };

/** Where every version looks for the core. */
export const providerSlot = {
  get: (): CoreProvider => fromV1Provider((slots.intake ??= slots.createFallback!())),
  set: (provider: CoreProvider): void => void (slots.intake = toV1Provider(provider)),
  setDefault: (create: () => CoreProvider): void =>
    void (slots.createFallback ??= () => toV1Provider(create())),
};

function toV1Provider(current: CoreProvider): V1Provider {
  return { current, open: (scope, level) => toV1Logger(current.getLogger(scope, level)) };
}

function fromV1Provider(v1: V1Provider): CoreProvider {
  return v1.current ?? { getLogger: (scope, level) => fromV1Logger(v1.open(scope, level)) };
}

export function extensionToV1<L>(extension: Extension<L>): V1Extension<L> {
  return {
    pin: (home) => extension.pin(fromV1Origin(home)),
    channel: () => toV1Logger(extension.core()),
    emit: (level, body, fields, details) =>
      extension.emit(fromV1Call(level, body, fields, undefined, undefined, details)),
  };
}

export function extensionFromV1<L>(v1: V1Extension<L>): Extension<L> {
  return {
    pin: (origin) => v1.pin(toV1Origin(origin)),
    core: () => fromV1Logger(v1.channel()),
    emit: (call) => v1.emit(call.level, call.body, call.fields, call.origin && toV1Details(call)),
  };
}

function toV1Logger(logger: CoreLogger): V1Logger {
  return {
    ...unchanged(logger),
    takes: (level, home) => logger.enabled(level, home?.ambient?.request),
    emit: (...call) => logger.emit(fromV1Call(...call)),
  };
}

function fromV1Logger(v1: V1Logger): CoreLogger {
  return {
    ...unchanged(v1),
    enabled: (level, request) => v1.takes(level, request && { ambient: { request } as Bindings }),
    accepts: ({ severityNumber }) =>
      severityNumber ? v1.takes(levelOfSeverity(severityNumber)) : v1.minimum !== Infinity,
    emit(call) {
      const body = call.body === NO_BODY ? undefined : call.body;
      v1.emit(call.level, body, call.fields, call.bindings, call.serializers, toV1Details(call));
    },
  };
}

function toV1Origin({ time, context, bindings }: Origin): V1Origin {
  return { time, context, ambient: bindings };
}

function fromV1Origin({ time, context, ambient }: V1Origin): Origin {
  // One with no time only says where.
  return { time, nanos: time && nanosWithin(time), context, bindings: ambient };
}

function toV1Details({ body, moreFields, origin, labels, overrides }: Call): V1Details {
  const { exactTimes, trace, ...others } = overrides ?? {};
  return {
    ...labels,
    ...others,
    moreFields,
    moment: origin && toV1Origin(origin),
    time: exactTimes?.time,
    observedTime: exactTimes?.observed,
    spanContext: trace && { ...trace, traceFlags: trace.flags },
    optionalBody: body === NO_BODY,
  };
}

function fromV1Call(...[level, body, fields, bindings, serializers, details]: V1Call): Call {
  if (details === undefined) return { level, body, fields, bindings, serializers };
  const { moreFields, moment, home, context, time, observedTime, spanContext } = details;
  const origin = moment
    ? fromV1Origin(moment)
    : (originIfLost(home && fromV1Origin(home)) ?? currentOrigin(context));
  const exactTimes = exactTimesOf(time, observedTime);
  return {
    level,
    body: body === undefined && details.optionalBody ? NO_BODY : body,
    fields,
    moreFields,
    bindings,
    serializers,
    origin,
    labels: details,
    overrides: { ...details, exactTimes, trace: spanContext && toTraceIds(spanContext) },
  };
}

function unchanged(logger: Unchanged): Unchanged {
  const { minimum, floor, report } = logger;
  const methods = ['count', 'bind', 'toPlain', 'toJson', 'isRedacted', 'redact'] as const;
  const bound = methods.map((name) => [name, logger[name].bind(logger)]);
  return { minimum, floor, report, ...Object.fromEntries(bound) };
}
