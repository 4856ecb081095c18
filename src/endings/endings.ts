// Delivery at each way that a process ends. One set of listeners serves every pipeline.
import { singleton } from '../core/globals.js';
import { currentProvider } from '../core/provider.js';
import { now } from '../platform/runtime.js';
import { afterTurn, timer } from '../platform/timers.js';
import { ERROR_KEY } from '../record/errors.js';
import { FATAL } from '../record/levels.js';
import { runToEnd, sideBySide, type Steps } from '../platform/waiting.js';
import { messageOf } from '../record/text.js';
import { isError } from '../record/values/special-objects.js';
import { DEFAULT_EXIT_TIMEOUT_MS } from '../setup/settings.js';
import { CrashMonitor, type OnCrash } from './crashes.js';
import { exitListeners } from './exit-listeners.js';
import { isCalledFromExit } from './exit-stack.js';
import { SignalGuard } from './signal-guard.js';

const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const;

/** An exit this soon after a flush for an ending is still that ending, and shares its deadline. */
const SAME_ENDING_MS = 100;

/** It may come from another copy of the package, so this shape may only ever gain members. */
export interface Watched {
  readonly core: {
    exitDeadline: number | undefined;
    flush(timeout: number, patience?: number): Promise<boolean>;
    flushSync(deadline: number): void;
    /** Like `flushSync`, beside other pipelines. */
    drain?(deadline: number, patience: number): Steps;
    needsEventLoop(): boolean;
    share?(isWatched: boolean): unknown;
  };
  readonly timeout: number;
  /** The user set no timeout, so an ending may count it from the last progress. */
  readonly isPatient?: boolean;
  /** It runs in a Worker, so this thread's crashes are not its to log. */
  readonly isOfWorker?: boolean;
  prepare(): void;
  /** The process is certain to end. */
  finish(): void;
  hasPending(): boolean;
  /** See `Lifecycle.followReader`. */
  followReaders?(patience: number): void;
}

/** What takes part in an ending, but is no reason to listen for signals. */
export interface Bystander extends Partial<Pick<Watched, 'prepare' | 'followReaders'>> {
  readonly core?: Pick<Watched['core'], 'exitDeadline' | 'flushSync' | 'drain'>;
}

const exiting = singleton('exiting', () => ({ isWatched: false, value: false }));

/** From now on, `isExiting` knows. */
export function noticeExit(): void {
  if (!exiting.isWatched) exitListeners().add(() => (exiting.value = true));
  exiting.isWatched = true;
}

/** True once the `exit` listeners have begun, when no promise will settle any more. */
export function isExiting(): boolean {
  return exiting.value || (exitListeners().mayMissStart && isCalledFromExit());
}

/** Returns the function that stops watching. */
export function watchEndings(watched: Watched): () => void {
  return singleton('endings', () => new Endings()).watch(watched);
}

export function watchExit(bystander: Bystander): void {
  const shared = singleton('endings', () => new Endings());
  // Those of logferry 0.1 know no bystanders.
  const endings = 'include' in shared ? shared : singleton('bystanders', () => new Endings());
  endings.include(bystander);
}

class Endings {
  readonly #watched = new Set<Watched>();
  readonly #bystanders = new Set<Bystander>();
  readonly #exit = exitListeners();
  readonly #signals = SIGNALS.map(
    (signal) => new SignalGuard(signal, (kill) => this.#onSignal(kill)),
  );
  readonly #crashes = new CrashMonitor((...crash) => this.#onCrash(...crash));
  /** The last flush that an ending ran. */
  #drain = { startedAt: 0, endedAt: -Infinity };
  /** The event loop has run out of work, and nothing has cut the process short since. */
  #endsByItself = false;

  constructor() {
    this.#exit.add(this.#finish);
  }

  watch(watched: Watched): () => void {
    if (this.#watched.size === 0) this.#listen('on');
    this.#watched.add(watched);
    if (isExiting()) {
      watched.core.exitDeadline = now() + watched.timeout;
      watched.followReaders?.(patienceOf(watched, true));
    }
    return () => {
      if (this.#watched.delete(watched) && this.#watched.size === 0) this.#listen('off');
    };
  }

  include(bystander: Bystander): void {
    this.#bystanders.add(bystander);
    if (!bystander.core || !isExiting()) return;
    bystander.core.exitDeadline = now() + DEFAULT_EXIT_TIMEOUT_MS;
    bystander.followReaders?.(DEFAULT_EXIT_TIMEOUT_MS);
  }

  #listen(action: 'on' | 'off'): void {
    process[action]('beforeExit', this.#onBeforeExit);
    for (const guard of [this.#crashes, ...this.#signals]) guard[action]();
  }

  /**
   * The loop is empty but can still run, which spares a thread, and lets requests in flight finish
   * rather than be sent twice. The extra turn also takes in a signal that the app just sent itself.
   */
  readonly #onBeforeExit = (): void => {
    // After the app's listeners, which may call `process.exit`, and until the loop turns again.
    void Promise.resolve().then(() => (this.#endsByItself = true));
    timer(() => (this.#endsByItself = false), 1).unref();
    if (this.#justDrained()) return;
    // Waking the loop makes `beforeExit` fire again, which the app's own listener would notice.
    if (process.listenerCount('beforeExit') > 1 && !this.#needsEventLoop()) return;
    void this.#flushOnLoop(true);
  };

  #onCrash(...[error, origin, isLast]: Parameters<OnCrash>): void {
    this.#endsByItself = false;
    if ([...this.#watched].some(({ isOfWorker }) => !isOfWorker)) {
      const body = isError(error) ? undefined : messageOf(error);
      currentProvider()
        .getLogger({ name: 'logferry' })
        .emit({ level: FATAL, body, fields: { [ERROR_KEY]: error, origin } });
    }
    // An exit listener threw, so ours will not run.
    if (isExiting()) this.#finish(true);
    else if (isLast) this.#finish(false);
    else this.#exit.keepLast();
  }

  #onSignal(kill: () => void): void {
    this.#endsByItself = false;
    const finish = (): void => {
      this.#finish(false, true);
      kill();
    };
    if (this.#needsEventLoop()) void this.#flushOnLoop(false).then(finish);
    else finish();
  }

  async #flushOnLoop(endsByItself: boolean): Promise<void> {
    const startedAt = now();
    const flushes = [...this.#watched].map((watched) => {
      watched.prepare();
      return watched.hasPending() || watched.core.needsEventLoop()
        ? watched.core.flush(watched.timeout, patienceOf(watched, endsByItself))
        : undefined;
    });
    await Promise.all([...flushes, new Promise<void>((resolve) => afterTurn(resolve))]);
    this.#drain = { startedAt, endedAt: now() };
  }

  /** After the last chance to flush, each further record has to be delivered within its call. */
  readonly #finish = (isLast: boolean, isSignal = false): void => {
    const startedAt = this.#justDrained() ? this.#drain.startedAt : now();
    for (const bystander of this.#bystanders) bystander.prepare?.();
    for (const watched of this.#watched) {
      watched.prepare();
      watched.finish();
    }
    const watched = [...this.#watched];
    const timeouts = watched.map(({ timeout }) => timeout);
    const longest = timeouts.length > 0 ? Math.max(...timeouts) : DEFAULT_EXIT_TIMEOUT_MS;
    // Whoever sent a signal, or set a timeout, wants the process gone by then.
    for (const one of watched) one.followReaders?.(patienceOf(one, !isSignal));
    const isHard =
      isSignal || watched.some(({ isPatient, isOfWorker }) => !isPatient && !isOfWorker);
    for (const bystander of this.#bystanders) bystander.followReaders?.(isHard ? 0 : longest);
    const all = [
      ...watched.map(
        (one) => [one.core, one.timeout, patienceOf(one, this.#endsByItself)] as const,
      ),
      ...[...this.#bystanders].flatMap(({ core }) => (core ? [[core, longest, 0] as const] : [])),
    ];
    const drains = all.map(function* ([core, timeout, patience]): Steps {
      const deadline = core.exitDeadline ?? startedAt + timeout;
      if (core.drain) yield* core.drain(deadline, patience);
      else core.flushSync(deadline);
      if (isLast) core.exitDeadline = deadline;
    });
    runToEnd(sideBySide(drains));
    this.#drain = { startedAt, endedAt: now() };
  };

  #justDrained(): boolean {
    return now() - this.#drain.endedAt < SAME_ENDING_MS;
  }

  #needsEventLoop(): boolean {
    return [...this.#watched].some(({ core }) => core.needsEventLoop());
  }
}

function patienceOf({ isPatient, timeout }: Watched, mayGoOn: boolean): number {
  return isPatient && mayGoOn ? timeout : 0;
}
