import type { LevelSetting } from '../record/levels.js';
import type { TraceIds } from '../record/record.js';
import type { SamplingCause } from '../record/stats.js';
import type { Call } from './call.js';

/** Messages whose rate is tracked in one interval. Further ones are let through. */
const MAX_MESSAGES = 2000;
const MAX_KEY_LENGTH = 200;

export interface SamplingOptions {
  /** The share to keep, from 0 to 1. A trace or a request is kept whole or not at all. */
  ratio?: number;
  /** Within a trace, keep records only if the trace is sampled. */
  followTrace?: boolean;
  /** Keep `limit` records of each logger, level and message in `interval` ms (1,000). */
  perMessage?: { limit: number; interval?: number };
  /** Records from this level up are always kept. Default `warn`. */
  keep?: LevelSetting;
}

export interface SamplingRules {
  /** Records from this level up are always kept. */
  readonly keep: number;
  readonly ratio: number;
  readonly followTrace: boolean;
  /** Records for each message and interval. */
  readonly limit: number;
  readonly interval: number;
}

export class Sampler {
  readonly leftOut: Record<SamplingCause, number> = { ratio: 0, trace: 0, rate: 0 };
  readonly #rules: SamplingRules;
  readonly #seen = new Map<string, number>();
  #window = 0;

  constructor(rules: SamplingRules) {
    this.#rules = rules;
  }

  /** `chance` is the request's own random number, if there is a request. */
  keeps(
    { level, labels, body }: Call,
    logger: string,
    trace: TraceIds | undefined,
    chance: number | undefined,
    time: number,
  ): boolean {
    if (level >= this.#rules.keep) return true;
    const cause =
      this.#byChance(trace, chance) ?? this.#byRate(level, logger, labels?.template ?? body, time);
    if (cause) this.leftOut[cause]++;
    return !cause;
  }

  /** Whether the trace alone leaves out such a record. Nothing is counted. */
  excludes(level: number, trace: TraceIds | undefined): boolean {
    return level < this.#rules.keep && trace !== undefined && !!this.#byChance(trace, undefined);
  }

  /** A trace or a request is kept whole or not at all, and every service agrees on a trace. */
  #byChance(trace: TraceIds | undefined, chance: number | undefined): SamplingCause | undefined {
    const { ratio, followTrace } = this.#rules;
    if (trace && followTrace) return trace.flags & 1 ? undefined : 'trace';
    if (ratio === 1) return undefined;
    // W3C Trace Context makes the last seven bytes of the id random.
    const random = trace
      ? parseInt(trace.traceId.slice(18, 31), 16) / 2 ** 52
      : (chance ?? Math.random());
    return random >= 1 - ratio ? undefined : 'ratio';
  }

  #byRate(
    level: number,
    logger: string,
    message: unknown,
    time: number,
  ): SamplingCause | undefined {
    const { limit, interval } = this.#rules;
    if (limit === Infinity) return undefined;
    if (Math.abs(time - this.#window) >= interval) {
      this.#window = time;
      this.#seen.clear();
    }
    const key = `${level} ${logger} ${typeof message === 'string' ? message.slice(0, MAX_KEY_LENGTH) : ''}`;
    const seen = this.#seen.get(key) ?? 0;
    if (seen >= limit) return 'rate';
    if (seen > 0 || this.#seen.size < MAX_MESSAGES) this.#seen.set(key, seen + 1);
    return undefined;
  }
}
