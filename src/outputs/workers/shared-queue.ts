// In a Worker: keeps its OTLP queue where the main thread can take it, should this thread stall or
// be stopped. A pool parks its threads between tasks, and then no timer of theirs fires.
import { isMainThread, now } from '../../platform/runtime.js';
import type { Report } from '../../record/problems.js';
import { asOwner } from '../background/lock.js';
import { sharedWords } from '../background/shared-memory.js';
import type { OtlpOutput, StandIn } from '../otlp/otlp-output.js';
import type { NetworkConfig } from '../otlp/transport/network.js';
import { isMainThreadListening, offerToMainThread } from './channel.js';
import { BatchCopies } from './sealed-batches.js';

const UNWATCHED =
  'this Worker loses its queued records if it is terminated or the main thread exits; import logferry in the main thread before starting it, or set otlp.spool';

/** The Worker sets this while it has records, and wakes the main thread when it gets the first. */
export const HAS_RECORDS = 1;
/** Set while it awaits a reply or a retry. Taking its records then may send some twice. */
export const IS_SENDING = 2;
/** When it got the first record or last saw to its queue, in milliseconds that wrap around. */
export const ACTIVE_AT = 3;
/** The main thread has taken all that the queue shows. The Worker clears this as it lets go. */
export const IS_TAKEN = 4;
/** Set until the main thread has delivered what it took, or added it to `LOST`. */
export const IS_DELIVERING = 5;
export const LOST = 6;
export const HANDOVER_WORDS = 7;

export function shareQueue(
  output: OtlpOutput,
  network: NetworkConfig | undefined,
  timeout: number,
  report: Report,
): void {
  const { queue, spool } = output;
  if (isMainThread) return;
  if (!isMainThreadListening()) return spool ? undefined : report('configuration', UNWATCHED);
  const { transport, queue: bounds, batch, concurrency, retry, spool: spoolConfig } = output.config;
  const config = { queue: bounds, batch, concurrency, retry, spool: spoolConfig };
  const sendable = transport.runsUserCode ? undefined : network;
  const copies = new BatchCopies(sendable ? bounds.bytes : 0);
  const handover = sharedWords(HANDOVER_WORDS);
  const withdraw = offerToMainThread({
    queue: {
      config: { ...config, meterProvider: undefined },
      network: sendable,
      open: queue.share(copies),
      sealed: copies.shared,
      spoolFiles: spool ? [queue.saver!.tail.path, spool.ownerPath] : [],
    },
    timeout,
    handover,
  })!;
  const standIn = (output.standIn = new MainThread(output, handover, withdraw));
  if (sendable) queue.saver?.waitUnder((save) => standIn.guard(save));
  const write = output.write.bind(output);
  output.write = (record): void => standIn.guard(() => write(record));
}

class MainThread implements StandIn {
  taken = 0;

  constructor(
    private readonly output: OtlpOutput,
    private readonly state: Int32Array,
    readonly withdraw: () => void,
  ) {}

  guard(work: () => void, isActive = false): void {
    const { state, output } = this;
    asOwner(state, () => {
      if (state[IS_TAKEN]) {
        // It takes again only once it has settled the last lot.
        this.#settle();
        this.taken = output.letGo();
        state[IS_TAKEN] = 0;
      }
      if (this.taken > 0 && !Atomics.load(state, IS_DELIVERING)) this.#settle();
      work();
      const hadRecords = state[HAS_RECORDS];
      state[HAS_RECORDS] = Number(output.holdsRecords());
      state[IS_SENDING] = Number(output.isSending());
      if (isActive || !hadRecords) state[ACTIVE_AT] = now();
      if (state[HAS_RECORDS] > hadRecords) Atomics.notify(state, HAS_RECORDS);
    });
  }

  /** The main thread has reported what it lost, so here that is only counted. */
  #settle(): void {
    const { ledger } = this.output;
    const lost = Math.min(this.taken, Atomics.load(this.state, LOST));
    Atomics.sub(this.state, LOST, lost);
    ledger.exported += this.taken - lost;
    ledger.dropped += lost;
    ledger.droppedBy.rejected += lost;
    this.taken = 0;
  }
}
