import { rmSync } from 'node:fs';
import { now } from '../../platform/runtime.js';
import { cancel, sleep, timer, type Timer } from '../../platform/timers.js';
import { Deadline, type Steps } from '../../platform/waiting.js';
import type { Report } from '../../record/problems.js';
import { messageOf } from '../../record/text.js';
import { lastVisit, visit } from '../background/lock.js';
import { sharedWords } from '../background/shared-memory.js';
import { copyRecords, startOver } from '../otlp/encode/open-batch.js';
import { OtlpOutput } from '../otlp/otlp-output.js';
import { NetworkTransport } from '../otlp/transport/network.js';
import { copyBatches, holdsBatches } from './sealed-batches.js';
import { ACTIVE_AT, HANDOVER_WORDS, HAS_RECORDS, IS_DELIVERING } from './shared-queue.js';
import type { QueueOffer } from './channel.js';
import { IS_SENDING, IS_TAKEN, LOST } from './shared-queue.js';

/** How late a Worker's batch may be before the main thread sends it. */
const MARGIN_MS = 100;
/** How long a Worker may leave its requests unread before they are sent again. */
const STALLED_MS = 1000;
const POLL_MS = 5;
const ONLY_ITS_OWN = 'records that only it can send; await flush() in it';

/** In the main thread: sends what a Worker leaves in its OTLP queue. */
export class WorkerQueue {
  readonly #state: Int32Array;
  /** Holds what has been taken. */
  #output: OtlpOutput | undefined;
  #timer: Timer | undefined;
  #hasEnded = false;
  #hasWarned = false;
  #hasCountedLoss = false;

  constructor(
    private readonly offer: QueueOffer,
    private readonly report: Report,
  ) {
    this.#state = offer.handover ?? sharedWords(HANDOVER_WORDS);
    if (offer.handover) this.#watch();
  }

  /** True once what the Worker had queued is delivered, by either thread. */
  async flush(deadline: Deadline): Promise<boolean> {
    while (this.#state[HAS_RECORDS] && !this.#takeIfDue(0)) {
      const isHopeless = !this.offer.queue.network && this.#timeUntilDue() <= 0;
      if (isHopeless || deadline.left() === 0) return false;
      await sleep(POLL_MS);
    }
    return this.#output?.flush(deadline) ?? true;
  }

  /** The Worker or its pipeline has ended, and the process goes on. */
  async finish(): Promise<void> {
    this.#hasEnded = true;
    cancel(this.#timer);
    Atomics.notify(this.#state, HAS_RECORDS);
    lastVisit(this.#state, this.#take);
    await this.#output?.flush(new Deadline(this.offer.timeout, ['collector']));
    await this.#output?.shutdown(new Deadline(0));
  }

  /** The process is ending. */
  drain({ startedAt }: Deadline): Steps | undefined {
    if (!this.#hasEnded) lastVisit(this.#state, this.#take);
    return this.#output?.drain(new Deadline(this.offer.timeout, [], startedAt));
  }

  /** No timer runs while the Worker has no records. */
  readonly #watch = (): void => {
    if (this.#hasEnded) return;
    const idle = Atomics.waitAsync(this.#state, HAS_RECORDS, 0);
    if (idle.async) return void idle.value.then(this.#watch);
    this.#takeIfDue(this.offer.queue.config.batch.delay);
    const left = this.#timeUntilDue();
    this.#timer = timer(this.#watch, left > 0 ? left : MARGIN_MS).unref();
  };

  #timeUntilDue(delay = this.offer.queue.config.batch.delay): number {
    const allowed = this.#state[IS_SENDING] ? STALLED_MS : delay && delay + MARGIN_MS;
    return allowed - ((now() - this.#state[ACTIVE_AT]) | 0);
  }

  #takeIfDue(delay: number): boolean {
    if (this.#timeUntilDue(delay) > 0) return false;
    if (!this.offer.queue.network) {
      if (this.#hasWarned || this.#timeUntilDue() > -STALLED_MS) return false;
      this.#hasWarned = true;
      this.report('export_warning', `a Worker is parked or busy with ${ONLY_ITS_OWN}`);
      return false;
    }
    // In an outage the records stay in the Worker's queue, which is bounded.
    return !this.#output?.holdsRecords() && visit(this.#state, this.#take);
  }

  readonly #take = (): void => {
    try {
      if (!this.#state[IS_TAKEN]) this.#takeAll();
    } catch (error) {
      const problem = `cannot send a Worker's records: ${messageOf(error)}`;
      this.report('records_unsent', problem, 0, error);
    }
  };

  #takeAll(): void {
    const state = this.#state;
    const { network, open, sealed, spoolFiles } = this.offer.queue;
    // In this order, a batch that is sealed meanwhile is sent twice rather than never.
    const newest = copyRecords(open);
    const { copies, missing } = copyBatches(sealed);
    const lost = missing + (network ? 0 : (newest?.count ?? 0));
    if (lost > 0 && (network || !this.#hasCountedLoss)) {
      this.#hasCountedLoss = true;
      this.report('records_unsent', `a Worker was stopped with ${ONLY_ITS_OWN}`, lost);
    }
    if (!network || !(newest || holdsBatches(sealed) || state[HAS_RECORDS])) return;
    const output = (this.#output ??= this.#open(new NetworkTransport(network)));
    // An older copy of the package goes on adding to the batch, and knows nothing of this.
    if (this.offer.handover) startOver(open);
    state[IS_TAKEN] = state[IS_DELIVERING] = 1;
    state[HAS_RECORDS] = 0;
    Atomics.add(state, LOST, lost);
    const [tail, owner] = spoolFiles;
    if (tail) rmSync(tail, { force: true });
    output.adopt(newest ? [...copies, newest] : copies, owner);
  }

  #open(transport: NetworkTransport): OtlpOutput {
    const output = new OtlpOutput(
      { ...this.offer.queue.config, transport },
      undefined,
      this.report,
    );
    let counted = 0;
    output.onEmpty = (): void => {
      Atomics.add(this.#state, LOST, output.ledger.dropped - counted);
      counted = output.ledger.dropped;
      Atomics.store(this.#state, IS_DELIVERING, 0);
    };
    return output;
  }
}
