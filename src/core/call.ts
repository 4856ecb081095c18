// What a front end gives the core, and what it may ask of it. A logger from one copy of the package
// may call the core of another, so only plain data crosses, and these shapes may only gain members.
import type { Context } from '@opentelemetry/api';
import type { PlainValue } from '../record/fields.js';
import type { CountKind } from '../record/counting.js';
import type { Report } from '../record/problems.js';
import type { Question } from '../record/processors.js';
import type { LogRecord, ScopeInfo, TraceIds } from '../record/record.js';
import type { Serializers } from '../record/values/snapshot.js';

/** One log call, with the caller's values as they were passed. */
export interface Call {
  readonly level: number;
  /** Undefined: the message of the call's error, if it has one. */
  readonly body: unknown;
  readonly fields?: object;
  /** Laid over `fields`, in order. */
  readonly moreFields?: readonly object[];
  readonly bindings?: Bindings;
  readonly serializers?: Serializers;
  /** Default: here and now. */
  readonly origin?: Origin;
  readonly labels?: Labels;
  readonly overrides?: Overrides;
}

/** The body of a record that has none. */
export const NO_BODY: unique symbol = Symbol.for('logferry.noBody');

/** When and where a call was made. */
export interface Origin {
  readonly time: number;
  readonly nanos: number;
  readonly context: Context | undefined;
  /** Those of `withContext`, or of a request. */
  readonly bindings: Bindings | undefined;
}

/** What sampling and the counters know a call by. */
export interface Labels {
  /** The message before it was filled in. */
  readonly template?: string;
  readonly topic?: string;
  readonly tags?: readonly string[];
}

/** The parts of a record that a front end may know better than the core. */
export type Overrides = Partial<
  Pick<
    LogRecord,
    | 'severityNumber'
    | 'severityText'
    | 'eventName'
    | 'exactTimes'
    | 'trace'
    | 'site'
    | 'droppedCount'
  >
>;

/** Fields given to a logger or a context, on top of its parent's. */
export interface Bindings {
  readonly parent: Bindings | undefined;
  readonly source: object;
  readonly serializers: Serializers | undefined;
  readonly request?: RequestState;
  /** For a context: the `count` of its request's added fields that `source` has. */
  seenAdded?: number;
  /** For the core's use. */
  cache: unknown;
}

/** What the records of one request share, beside fields. */
export interface RequestState {
  /** For records made where no span is active. */
  trace: TraceIds | undefined;
  hold: Hold | undefined;
  /** From 0 to 1, so that sampling keeps a request whole. */
  readonly chance: number;
  /** From `addContext`: the number of its calls, and each field with the call that gave it. */
  added?: { count: number; readonly fields: Map<string, [value: unknown, count: number]> };
  /** Set by the capture of requests, until a request logger takes the request over. */
  captured?: { readonly headers: object; readonly generatedId: string | undefined };
}

/** Takes a request's records below the level, in case it fails. */
export interface Hold {
  /** The lowest level that it takes. */
  readonly level: number;
  keep(size: number, release: () => void): void;
}

/** The core's logger for one scope. Valid until `globals.epoch` changes. */
export interface CoreLogger {
  /** The lowest level that any output takes from this logger. */
  readonly minimum: number;
  /** Below this, not even a request holds a record. */
  readonly floor: number;
  /** Whether a call at this level is of any use, by default in the current request. */
  enabled(level: number, request?: RequestState): boolean;
  /** The same for the logs API, which also asks the sampler and the processors. */
  accepts(question: Question): boolean;
  /** Never throws. */
  emit(call: Call): void;
  /** Counts whatever the pipeline's level, unless the counters have one of their own. */
  count(kind: CountKind, level: number, name: string, subtag: string, time: number): void;
  /** Takes the values of `bindings` as they are now. */
  bind(bindings: Bindings): void;
  /** A redacted, bounded copy, for a value that goes into a message. */
  toPlain(value: unknown): PlainValue | undefined;
  toJson(value: unknown): string | undefined;
  isRedacted(key: string): boolean;
  /** True if `secrets.allow` names the key. An older copy's core lacks this. */
  isAllowed?(key: string): boolean;
  /** `value` itself, or a copy if part of it is to be hidden. */
  redact<T>(value: T): T;
  report: Report;
}

export interface CoreProvider {
  /** `level` is the logger's own minimum, if it has one. */
  getLogger(scope: ScopeInfo, level?: number): CoreLogger;
}
