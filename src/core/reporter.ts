import { backgroundTimer, variable } from '../platform/runtime.js';
import type { ProblemCode, Report } from '../record/problems.js';
import { counted, firstCharacters, printable } from '../record/text.js';

/** The pipeline's own trouble, as given to `onError`. */
export interface Problem extends Error {
  readonly code: ProblemCode;
  /** Records or lines that it cost since it was last reported. */
  readonly lost: number;
}

const WINDOW_MS = 10_000;
const MESSAGES_PER_WINDOW = 5;
const MAX_MESSAGE_LENGTH = 2000;

interface Window {
  readonly said: Set<string>;
  /** Losses held back, by message. */
  readonly held: Map<string, number>;
}

/** Says each thing once in ten seconds, and sums up the losses that it held back. */
export class Reporter {
  /** The records that all problems so far have cost. */
  lost = 0;
  readonly #handler: (problem: Problem) => void;
  readonly #windows = new Map<ProblemCode, Window>();
  readonly #due: Problem[] = [];

  constructor(handler: (problem: Problem) => void) {
    this.#handler = handler;
  }

  readonly report: Report = (code, message, lost = 0, cause) => {
    this.lost += lost;
    const { said, held } = this.#windows.get(code) ?? this.#open(code);
    // Each bad setting is found once, at start, and all of them matter.
    if (!said.has(message) && (said.size < MESSAGES_PER_WINDOW || code === 'configuration')) {
      said.add(message);
      this.#enqueue(code, message, lost, cause);
    } else if (lost > 0) {
      const key = said.has(message) ? message : `further problems of the kind ${code}`;
      held.set(key, (held.get(key) ?? 0) + lost);
    }
  };

  /** Calls the handler. It may log, so this never happens in the middle of an output's work. */
  tell(): void {
    if (this.#due.length === 0) return;
    for (const problem of this.#due.splice(0)) {
      try {
        const result: unknown = this.#handler(problem);
        if (result instanceof Promise) result.catch(() => printProblem(problem));
      } catch {
        printProblem(problem);
      }
    }
  }

  /** Tells the held-back losses too, because there may be no later. */
  flush(): void {
    for (const code of this.#windows.keys()) this.#sumUp(code);
    this.tell();
  }

  #open(code: ProblemCode): Window {
    const window: Window = { said: new Set(), held: new Map() };
    this.#windows.set(code, window);
    backgroundTimer(() => {
      this.#sumUp(code);
      this.#windows.delete(code);
    }, WINDOW_MS);
    return window;
  }

  #sumUp(code: ProblemCode): void {
    const { held } = this.#windows.get(code)!;
    for (const [message, lost] of held) this.#enqueue(code, message, lost, undefined);
    held.clear();
  }

  #enqueue(code: ProblemCode, message: string, lost: number, cause: unknown): void {
    const text = firstCharacters(message, MAX_MESSAGE_LENGTH);
    const suffix = lost > 0 ? ` (${counted(lost, 'record')} lost)` : '';
    const error = new Error(text + suffix, cause === undefined ? undefined : { cause });
    const problem: Problem = Object.assign(error, { code, lost });
    if (this.#due.push(problem) === 1) queueMicrotask(() => this.tell());
  }
}

export function defaultHandler(): (problem: Problem) => void {
  return variable('OTEL_LOG_LEVEL')?.trim().toLowerCase() === 'none'
    ? (): void => {}
    : printProblem;
}

export function printProblem(problem: Problem): void {
  try {
    console.error('%s', `logferry: ${printable(problem.message)}`);
  } catch {
    // There is nowhere left to say it.
  }
}
