import { now } from '../../platform/runtime.js';
import { WARN } from '../../record/levels.js';

const MAX_TIMERS = 1000;

/** `time` and `timeEnd` for one request. Labels may overlap. */
export class Timers {
  readonly #started = new Map<unknown, number>();

  constructor(
    private readonly level: number,
    private readonly emit: (level: number, message: string, fields: object) => void,
  ) {}

  start(label: unknown): void {
    if (this.#started.has(label)) this.emit(WARN, 'time() restarted a running timer', { label });
    else if (this.#started.size >= MAX_TIMERS)
      return this.emit(WARN, `a request can run at most ${MAX_TIMERS} timers`, { label });
    this.#started.set(label, now());
  }

  end(label: unknown): void {
    const startedAt = this.#started.get(label);
    if (startedAt === undefined) return this.emit(WARN, 'timeEnd() found no such timer', { label });
    this.#started.delete(label);
    this.emit(this.level, typeof label === 'string' ? label : '', {
      label,
      duration_ms: millisecondsSince(startedAt),
    });
  }
}

export function millisecondsSince(time: number): number {
  return Math.round((now() - time) * 1000) / 1000;
}
