import { now } from '../../platform/runtime.js';
import { cancel, timer, type Timer } from '../../platform/timers.js';
import { backgroundThread } from '../background/thread.js';
import type { Dispatcher, Send } from './dispatcher.js';
import type { Queue } from './queue.js';
import type { BlockingTransport, Transport } from './transport/transport.js';

/** A run is long once it has logged this share of what the queue holds. */
const LONG_RUN_SHARE = 1 / 4;

/** A collector that is silent for this long, or for twice what its answers take, is in an outage. */
const MIN_SILENCE_MS = 1000;
const MAX_SILENCE_MS = 3000;
/** How much of a slow answer is remembered after each further one. */
const SLOWEST_DECAY = 0.95;
/** A timer that is later than this was held up by a busy thread. */
const ON_TIME_MS = 50;
const THREAD_START_MS = 5000;
const REPLY_WAIT_MS = 10;

/** What the app does between two turns of its event loop. */
interface Run {
  readonly startedAt: number;
  readonly bytesBefore: number;
  readonly recordsBefore: number;
  sendingSince: number | undefined;
}

export interface SenderParts {
  readonly queue: Queue;
  readonly dispatcher: Dispatcher;
  readonly transport: Transport;
  readonly concurrency: number;
}

/** Sends while the event loop is not turning: in a long synchronous run, and at exit. */
export class BlockingSender {
  /** When the collector last took a batch. */
  progressAt = -Infinity;
  readonly #parts: SenderParts;
  #blocking: BlockingTransport | undefined;
  #run: Run | undefined;
  #endOfRun: Timer | undefined;
  /** The newest batch that a long run has sealed. */
  #longRunOrder = 0;
  /** Requests in flight, by the way that they went. */
  #onLoop = new Set<object>();
  #offLoop = new Set<object>();
  /** No log call waits until the collector next takes something. */
  #isOutage = false;
  #slowestAnswer = 0;
  #isListening = false;
  /** The user's `headers` function may log, within a step. */
  #isInStep = false;

  constructor(parts: SenderParts) {
    this.#parts = parts;
  }

  /** Wraps the event loop's way to send. What a long run left goes the way that it began. */
  watching(send: Send): Send {
    return (bytes, done) => {
      if (this.#holdsLongRun() && !this.#parts.transport.runsUserCode) this.#post(bytes, done);
      else this.#track(this.#onLoop, send, bytes, done);
      this.#listenForSilence();
    };
  }

  /** True while replies are due that only `collect` takes in. */
  get awaitsReplies(): boolean {
    return this.#offLoop.size > 0;
  }

  get awaitsThread(): boolean {
    return this.awaitsReplies && backgroundThread().isStarting;
  }

  /** On the event loop. */
  collect(): void {
    // No step can be under way here, so `vm` has stopped one halfway on a timeout.
    if (this.#isInStep) this.reset();
    if (this.awaitsReplies) this.#blocking!.wait(0);
  }

  /** Called now and then from a log call. It never waits. */
  keepUp(): void {
    const run = (this.#run ??= this.#beginRun());
    if (!this.#isLong(run) || !this.#canSendWithin(run)) return;
    this.#longRunOrder = this.#parts.queue.lastOrder;
    this.step(0);
  }

  /** The queue is full. True if it is less so now. */
  waitForRoom(): boolean {
    const { queue, dispatcher } = this.#parts;
    if (this.#isOutage || queue.count === 0) return false;
    const run = (this.#run ??= this.#beginRun());
    // A job that yields once between two long runs begins the second with a full queue.
    if (!(this.#isLong(run) || this.#holdsLongRun()) || !this.#canSendWithin(run)) return false;
    queue.seal();
    const before = queue.count;
    for (this.step(0); queue.count >= before; this.step(REPLY_WAIT_MS)) {
      if (backgroundThread().isStarting && now() < run.startedAt + THREAD_START_MS)
        run.sendingSince = now();
      const hasTaken = this.progressAt >= run.startedAt;
      const limit = (hasTaken ? this.progressAt : run.sendingSince!) + this.#allowedSilence();
      const isDown = hasTaken ? dispatcher.isDownUntil(limit) : dispatcher.isFailing;
      this.#isOutage = isDown || now() >= limit;
      if (this.#isOutage) return false;
    }
    return true;
  }

  /** The event loop has stopped for good. Throws, saying why, if nothing can be sent without it. */
  takeOver(): void {
    if (this.#onLoop.size > 0 || this.#isInStep) this.reset();
    this.#parts.dispatcher.hurry();
    this.#parts.dispatcher.limitFirstAnswerWait(0);
    this.#connect();
  }

  /** Takes in replies, for up to `timeout` ms, and sends all that may go. */
  step(timeout: number): void {
    if (this.#isInStep) return;
    this.#isInStep = true;
    try {
      this.#blocking!.wait(timeout);
      this.#parts.dispatcher.dispatch(this.#post);
    } finally {
      this.#isInStep = false;
    }
  }

  #allowedSilence(): number {
    return Math.min(MAX_SILENCE_MS, Math.max(MIN_SILENCE_MS, 2 * this.#slowestAnswer));
  }

  /** Notices a hung collector while the event loop turns, so that no log call has to. */
  #listenForSilence(): void {
    if (this.#isListening || this.#isOutage) return;
    this.#isListening = true;
    const [since, delay] = [now(), this.#allowedSilence()];
    const judge = (): void => {
      this.#isListening = false;
      if (this.#onLoop.size + this.#offLoop.size === 0) return;
      const isOnTime = now() - since < delay + ON_TIME_MS;
      if (isOnTime && this.progressAt < since) this.#isOutage = true;
      else this.#listenForSilence();
    };
    timer(judge, delay).unref();
  }

  #beginRun(): Run {
    const { addedBytes, addedCount } = this.#parts.queue;
    // Not a tick, which an async loop runs too. Not an immediate, which would wake an ending loop.
    this.#endOfRun = timer(() => (this.#run = undefined), 1).unref();
    return {
      startedAt: now(),
      bytesBefore: addedBytes,
      recordsBefore: addedCount,
      sendingSince: undefined,
    };
  }

  #holdsLongRun(): boolean {
    const order = this.#parts.queue.batches[0]?.order ?? 0;
    return order > 0 && order <= this.#longRunOrder;
  }

  #connect(): void {
    this.#blocking = this.#parts.transport.blocking();
  }

  #isLong({ bytesBefore, recordsBefore }: Run): boolean {
    const { addedBytes, addedCount, capacity } = this.#parts.queue;
    return (
      addedBytes - bytesBefore >= capacity.bytes * LONG_RUN_SHARE ||
      addedCount - recordsBefore >= capacity.records * LONG_RUN_SHARE
    );
  }

  /** Connects, the first time that a run asks. */
  #canSendWithin(run: Run): boolean {
    if (this.#isInStep || run.sendingSince === Infinity) return false;
    if (run.sendingSince !== undefined) return true;
    const { dispatcher, concurrency } = this.#parts;
    try {
      this.#connect();
    } catch {
      run.sendingSince = Infinity;
      return false;
    }
    run.sendingSince = now();
    // An answer that only the event loop can read will not come.
    if (this.#onLoop.size > 0) dispatcher.limitFirstAnswerWait(0);
    // Sending them again makes duplicates, so they stay unless they leave no room for others.
    if (this.#onLoop.size >= (dispatcher.isFailing ? 1 : concurrency)) this.#recall();
    return true;
  }

  /** Takes back every request, and forgets the run. */
  reset(): void {
    this.#recall();
    cancel(this.#endOfRun);
    this.#run = undefined;
    this.#isInStep = false;
  }

  #recall(): void {
    this.#parts.dispatcher.recall();
    this.#parts.transport.abort();
    // Bun runs microtasks as a socket closes, and one of them may have sent the batches again.
    this.#parts.dispatcher.recall();
    [this.#onLoop, this.#offLoop] = [new Set(), new Set()];
  }

  readonly #post: Send = (bytes, done) =>
    this.#track(this.#offLoop, this.#blocking!.post, bytes, done);

  #track(inFlight: Set<object>, send: Send, ...[bytes, done]: Parameters<Send>): void {
    const sentAt = now();
    const onOutcome: typeof done = (outcome) => {
      inFlight.delete(onOutcome);
      if (outcome.kind === 'accepted' && bytes.length > 0) {
        this.progressAt = now();
        this.#isOutage = false;
        this.#slowestAnswer = Math.max(now() - sentAt, this.#slowestAnswer * SLOWEST_DECAY);
      }
      // The thread is only a helper. Where it does not get through, the event loop tries.
      if (outcome.kind === 'retry') this.#longRunOrder = 0;
      done(outcome);
    };
    inFlight.add(onOutcome);
    try {
      send(bytes, onOutcome);
    } catch (error) {
      inFlight.delete(onOutcome);
      this.#longRunOrder = 0;
      throw error;
    }
  }
}
