// Delivery at each way that a process ends. One set of listeners serves every pipeline.
import { shareEndings } from '../core/bridge.js';
import { singleton } from '../core/globals.js';
import { currentProvider } from '../core/provider.js';
import { sendUnfinished } from '../core/unfinished.js';
import { isBuildingSnapshot, now } from '../platform/runtime.js';
import { afterTurn, timer } from '../platform/timers.js';
import { Deadline, runToEnd, sideBySide, type Taker } from '../platform/waiting.js';
import { DEFAULT_EXIT_TIMEOUT_MS, mostPending } from '../record/ending.js';
import type { Endings, Participant, Role } from '../record/ending.js';
import { ERROR_KEY } from '../record/errors.js';
import { FATAL } from '../record/levels.js';
import { messageOf } from '../record/text.js';
import { isError } from '../record/values/kinds.js';
import { CrashMonitor, type OnCrash } from './crashes.js';
import { ExitListeners, isExiting } from './exit-listeners.js';
import { SignalGuard } from './signal-guard.js';

/** An exit this soon after a flush for an ending is still that ending, and shares its deadline. */
const SAME_ENDING_MS = 100;

/** Who may take longer than the timeout while they make progress. A signal's sender wants us gone. */
const EXTENDS_FOR = {
  drained: ['reader', 'collector'],
  exit: ['reader'],
  signal: [],
} satisfies Record<string, Taker[]>;

type Ending = keyof typeof EXTENDS_FOR;

/** Those of the process, whichever copy of the package came first. */
export const endings: Endings = {
  join: (participant, role) => isBuildingSnapshot() || shared().join(participant, role),
  leave: (participant) => isBuildingSnapshot() || shared().leave(participant),
};

const shared = (): Endings => singleton('participants', () => shareEndings(new ProcessEndings()));

class ProcessEndings implements Endings {
  readonly #roles = new Map<Participant, Role>();
  readonly #exit = new ExitListeners((isLast) => this.#drain(this.#exitKind, isLast));
  readonly #crashes = new CrashMonitor((...crash) => this.#onCrash(...crash));
  readonly #signals = new SignalGuard((kill) => this.#onSignal(kill));
  #isListening = false;
  #exitKind: Ending = 'exit';
  /** The last flush that an ending ran. */
  #last = { startedAt: 0, endedAt: -Infinity };
  #isFlushing = false;
  #isDraining = false;

  join(participant: Participant, role: Role = 'exit'): void {
    const before = this.#roles.get(participant) ?? 'exit';
    this.#roles.set(participant, role);
    this.#exit.on();
    if (role !== before) this.#listen();
    // Our own listeners may have had their turn.
    if (isExiting()) this.#drain(this.#exitKind, true, [participant]);
  }

  leave(participant: Participant): void {
    const role = this.#roles.get(participant) ?? 'exit';
    this.#roles.delete(participant);
    // A line writer comes and goes with every turn, which is no reason to touch the listeners.
    if (role === 'exit') return;
    this.#listen();
    if (this.#roles.size === 0) this.#exit.off();
  }

  #listen(): void {
    const isWanted = [...this.#roles.values()].some((role) => role !== 'exit');
    if (isWanted === this.#isListening) return;
    this.#isListening = isWanted;
    const action = isWanted ? 'on' : 'off';
    process[action]('beforeExit', this.#onBeforeExit);
    this.#crashes[action]();
    this.#signals[action]();
  }

  /** The loop is empty but can still run, which spares a thread, and lets requests in flight finish. */
  readonly #onBeforeExit = (): void => {
    // After the app's listeners, which may call `process.exit`, and until the loop turns again.
    void Promise.resolve().then(() => (this.#exitKind = 'drained'));
    timer(() => (this.#exitKind = 'exit'), 1).unref();
    if (this.#hasJustFlushed()) return;
    // Waking the loop makes `beforeExit` fire again, which the app's own listener would notice.
    if (process.listenerCount('beforeExit') > 1 && !this.#needsLoop()) return;
    void this.#flushOnLoop('drained');
  };

  #onCrash(...[error, origin, isLast]: Parameters<OnCrash>): void {
    this.#exitKind = 'exit';
    if ([...this.#roles.values()].includes('pipeline')) {
      const body = isError(error) ? undefined : messageOf(error);
      currentProvider()
        .getLogger({ name: 'logferry' })
        .emit({ level: FATAL, body, fields: { [ERROR_KEY]: error, origin } });
    }
    // If an exit listener threw, ours will not run.
    if (isExiting() || isLast) this.#drain('exit', isExiting());
    else this.#exit.keepLast();
  }

  #onSignal(kill: () => void): void {
    this.#exitKind = 'exit';
    const finish = (): void => {
      this.#drain('signal', false);
      kill();
    };
    // A drain would send again what a flush has in flight.
    if (this.#isFlushing || this.#needsLoop()) void this.#flushOnLoop('signal').then(finish);
    else finish();
  }

  async #flushOnLoop(ending: Ending): Promise<void> {
    const startedAt = now();
    this.#isFlushing = true;
    const flushes = [...this.#roles.keys()].map((one) =>
      one.flush?.(this.#deadlineOf(one, ending, startedAt)),
    );
    // The extra turn takes in a signal that came as the loop ran out of work.
    await Promise.all([...flushes, new Promise<void>((resolve) => afterTurn(resolve))]);
    this.#isFlushing = false;
    this.#last = { startedAt, endedAt: now() };
  }

  #drain(ending: Ending, isLast: boolean, only?: readonly Participant[]): void {
    const isOutermost = !this.#isDraining;
    if (isOutermost && !this.#hasJustFlushed()) this.#last.startedAt = now();
    const { startedAt } = this.#last;
    this.#isDraining = true;
    try {
      if (!only) sendUnfinished();
      const all = only ?? [...this.#roles.keys()];
      runToEnd(
        sideBySide(all.map((one) => one.drain(this.#deadlineOf(one, ending, startedAt), isLast))),
      );
    } finally {
      this.#isDraining = !isOutermost;
      this.#last.endedAt = now();
    }
  }

  /** A limit that the user gave a pipeline also holds for what belongs to none. */
  #deadlineOf(participant: Participant, ending: Ending, startedAt: number): Deadline {
    const isPipeline = this.#roles.get(participant) === 'pipeline';
    const given = (isPipeline ? [participant] : [...this.#roles.keys()]).flatMap(
      ({ timeout }) => timeout ?? [],
    );
    return given.length > 0
      ? new Deadline(Math.max(...given), [], startedAt)
      : new Deadline(DEFAULT_EXIT_TIMEOUT_MS, EXTENDS_FOR[ending], startedAt);
  }

  #hasJustFlushed(): boolean {
    return now() - this.#last.endedAt < SAME_ENDING_MS;
  }

  #needsLoop(): boolean {
    return mostPending(this.#roles.keys()) === 'needs-loop';
  }
}
