// An earlier release may be in the process too, and shares the pipeline and the endings. All that is
// peculiar to those copies is translated here, in both directions. Each translation keeps its source
// as `current`, so that two later copies meet directly.
import type { Context, HrTime, SpanContext } from '@opentelemetry/api';
import { now } from '../platform/runtime.js';
import { Deadline, runToEnd, sideBySide, type Steps } from '../platform/waiting.js';
import { DEFAULT_EXIT_TIMEOUT_MS, type Endings, type Participant } from '../record/ending.js';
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
import { globals, singleton } from './globals.js';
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

/** The first release's logger provider lacks two methods. */
export function completeProvider<
  P extends { forceFlush(options?: never): unknown; shutdown(): unknown },
>(provider: P, create: () => P): P {
  provider.forceFlush ??= (options) => create().forceFlush(options);
  provider.shutdown ??= () => create().shutdown();
  return provider;
}

/** A participant in the endings of the first two releases. Only a pipeline has every member. */
interface Watched {
  readonly core?: {
    exitDeadline: number | undefined;
    flush?(timeout: number, patience?: number): Promise<boolean>;
    flushSync(deadline: number): void;
    drain?(deadline: number, patience: number): Steps;
    needsEventLoop?(): boolean;
  };
  readonly timeout?: number;
  readonly isPatient?: boolean;
  readonly isOfWorker?: boolean;
  prepare?(): void;
  finish?(): void;
  hasPending?(): boolean;
  followReaders?(patience: number): void;
}

interface EndingsSlot {
  readonly current?: Endings;
  watch(watched: Watched): () => void;
  /** Not in the first release. */
  include?(watched: Watched): void;
}

/** Two guards on one signal would each take the other for the app's handler, so one serves all. */
export function shareEndings(own: Endings): Endings {
  const slot = singleton<EndingsSlot>('endings', () => ({
    current: own,
    watch(watched) {
      const participant = fromWatched(watched);
      own.join(participant, watched.isOfWorker ? 'signals' : 'pipeline');
      return () => own.leave(participant);
    },
    include: (watched) => own.join(fromWatched(watched)),
  }));
  if (slot.current) return slot.current;
  const unwatch = new Map<Participant, () => void>();
  const atExit = new Set<Participant>();
  slot.include?.(
    toWatched({ drain: (by) => sideBySide([...atExit].map((one) => one.drain(by, false))) }),
  );
  const leave = (participant: Participant): void => {
    unwatch.get(participant)?.();
    unwatch.delete(participant);
    if (atExit.delete(participant)) own.leave(participant);
  };
  return {
    leave,
    join(participant, role = 'exit') {
      leave(participant);
      if (role === 'exit') atExit.add(participant);
      else unwatch.set(participant, slot.watch(toWatched(participant, role === 'signals')));
      if (role === 'exit') own.join(participant);
    },
  };
}

function fromWatched(watched: Watched): Participant {
  const patienceFor = ({ extendsFor, timeout }: Deadline, taker: 'reader' | 'collector'): number =>
    extendsFor.includes(taker) ? timeout : 0;
  const needsLoop = (): boolean => watched.core?.needsEventLoop?.() === true;
  return {
    timeout: watched.isPatient ? undefined : watched.timeout,
    pending: () => (needsLoop() ? 'needs-loop' : 'nothing'),
    async flush(deadline) {
      watched.prepare?.();
      if (!watched.hasPending?.() && !needsLoop()) return true;
      return watched.core!.flush!(deadline.left(), patienceFor(deadline, 'collector'));
    },
    *drain(deadline, isLast) {
      watched.prepare?.();
      watched.finish?.();
      watched.followReaders?.(patienceFor(deadline, 'reader'));
      const { core } = watched;
      const until = core?.exitDeadline ?? now() + deadline.left();
      if (core?.drain) yield* core.drain(until, patienceFor(deadline, 'collector'));
      else core?.flushSync(until);
      if (core && isLast) core.exitDeadline = until;
    },
  };
}

function toWatched(participant: Participant, isOfWorker = false): Watched {
  const { timeout = DEFAULT_EXIT_TIMEOUT_MS } = participant;
  let readerPatience = 0;
  let exitDeadline: number | undefined;
  const deadlineAt = (until: number, patience = 0): Deadline =>
    new Deadline(
      timeout,
      patience ? ['reader', 'collector'] : readerPatience ? ['reader'] : [],
      until - timeout,
    );
  function* drain(until: number, patience?: number): Steps {
    yield* participant.drain(deadlineAt(until, patience), exitDeadline !== undefined) ?? [];
  }
  return {
    core: {
      get exitDeadline() {
        return exitDeadline;
      },
      // Setting it is how these releases say that no other call follows.
      set exitDeadline(until) {
        exitDeadline = until;
        runToEnd(drain(until!));
      },
      flush: async (ms, patience) => participant.flush?.(deadlineAt(now() + ms, patience)) ?? true,
      flushSync: (until) => runToEnd(drain(until)),
      drain,
      needsEventLoop: () => participant.pending?.() === 'needs-loop',
    },
    timeout,
    isPatient: participant.timeout === undefined,
    isOfWorker,
    prepare: () => {},
    finish: () => {},
    hasPending: () => true,
    followReaders: (patience) => (readerPatience = patience),
  };
}
