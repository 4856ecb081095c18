import { roomFor } from '../../record/output.js';
import type { LogRecord } from '../../record/record.js';
import { messageOf } from '../../record/text.js';
import { Batch } from './batch.js';
import { BatchBuilder } from './encode/batch-builder.js';
import { sliceRequest } from './slice.js';
import type { Ledger } from './ledger.js';
import type { OpenBatch, Records } from './encode/open-batch.js';
import { Saver } from './spool/saver.js';
import type { Spool } from './spool/spool.js';

/** With a spool, batches past this much memory wait on disk only. */
const RESIDENT_BYTES = 4 * 1024 * 1024;

/** What a batch costs beside its bytes, so that many tiny ones count for what they are. */
const BATCH_OVERHEAD = 512;

export interface Bounds {
  readonly records: number;
  readonly bytes: number;
}

/** Keeps copies of the sealed batches where another thread can read them. */
export interface Mirror {
  add(batch: Batch): void;
  remove(batch: Batch): void;
  /** After the last batch is removed. */
  close(): void;
}

/** Every record that is accepted and not yet settled: the open batch, and the sealed ones. */
export class Queue {
  /** Oldest first, those in flight included. */
  readonly batches: Batch[] = [];
  /** The order of the newest sealed batch. */
  lastOrder = 0;
  /** In the newest sealed batch, or a guess until there is one. */
  meanRecordBytes = 256;
  /** Records that have left the queue, and wait in the spool for a later run. */
  leftOnDisk = 0;
  readonly saver: Saver | undefined;
  private readonly builder: BatchBuilder;
  /** Read back from the spool for a request. They take no room from new records. */
  private readonly loaded = new Set<Batch>();
  private sealedCount = 0;
  private sealedBytes = 0;
  private everSealedBytes = 0;
  private everSealedCount = 0;
  private copies: Mirror | undefined = undefined;
  private isShared: boolean;

  constructor(
    readonly capacity: Bounds,
    readonly batchSize: Bounds,
    private readonly spool: Spool | undefined,
    private readonly ledger: Ledger,
  ) {
    this.builder = new BatchBuilder(batchSize.bytes);
    this.saver = spool && new Saver(spool, this.builder, ledger.report);
    this.isShared = spool !== undefined;
  }

  /** Since the start. */
  get addedBytes(): number {
    return this.everSealedBytes + this.builder.length;
  }

  get addedCount(): number {
    return this.everSealedCount + this.builder.count;
  }

  get openCount(): number {
    return this.builder.count;
  }

  get count(): number {
    return this.sealedCount + this.builder.count + this.leftOnDisk;
  }

  get memoryBytes(): number {
    return this.sealedBytes + this.builder.length;
  }

  get hasOrphans(): boolean {
    return this.spool?.hasOrphans ?? false;
  }

  /** False if there is no room. */
  add(record: LogRecord): boolean {
    const { builder, capacity } = this;
    if (this.sealedCount + builder.count >= roomFor(record.level, capacity.records)) return false;
    const room = roomFor(record.level, capacity.bytes) - this.sealedBytes;
    // A record larger than a batch travels alone.
    const limit = builder.count === 0 ? room : Math.min(room, this.batchSize.bytes);
    if (!builder.add(record, limit)) {
      // Sealing makes room in a full batch, and in a full queue only if the spool takes the batch.
      const helps = builder.count > 0 && (limit < room || (this.spool && !this.isSpoolBehind()));
      if (!helps) return false;
      this.seal();
      return this.add(record);
    }
    if (this.isShared) {
      if (builder.publish()) this.saver?.added(record);
      else this.seal();
    }
    return true;
  }

  /** From now on, another thread can read all that is not on disk. */
  share(copies: Mirror): OpenBatch {
    this.seal();
    this.copies = copies;
    this.isShared = true;
    for (const batch of this.batches) copies.add(batch);
    return this.builder.share();
  }

  /** Takes in a batch that another thread's queue held. */
  adopt({ bytes, count }: Records): void {
    this.ledger.accepted += count;
    this.insert(this.batches.length, new Batch(++this.lastOrder, count, bytes, undefined));
  }

  /** Another thread has taken all of it, spool files too. Returns how many records that was. */
  letGo(): number {
    const { count } = this;
    this.saver?.letGo();
    this.builder.take();
    this.builder.forgetTaken();
    for (const batch of this.batches.toReversed()) this.forget(batch, false);
    this.leftOnDisk = 0;
    return count;
  }

  /** After `abandon`, when no record will be added any more. */
  close(): void {
    this.builder.close();
    this.copies?.close();
    this.copies = undefined;
  }

  isOpenBatchFull(): boolean {
    const { builder, batchSize } = this;
    return builder.count >= batchSize.records || builder.length >= batchSize.bytes;
  }

  seal(): void {
    const { count } = this.builder;
    if (count === 0) return;
    const file = this.saver?.finish();
    this.everSealedBytes += this.builder.length;
    this.everSealedCount += count;
    this.meanRecordBytes = this.builder.length / count;
    const batch = new Batch(++this.lastOrder, count, this.builder.take(), file);
    this.insert(this.batches.length, batch);
    this.builder.forgetTaken();
    const resident = Math.min(RESIDENT_BYTES, this.capacity.bytes / 4);
    if (batch.savedCount === count && this.sealedBytes > resident) this.release(batch, true);
  }

  /** Puts the next batch that a dead process left at the front, one or two at a time. */
  recover(): void {
    const { spool, batches } = this;
    if (!spool?.hasOrphans) return;
    const recovered = batches.findIndex((batch) => batch.order > 0);
    const end = recovered < 0 ? batches.length : recovered;
    if (batches.slice(0, end).filter((batch) => !batch.inFlight).length >= 2) return;
    const claimed = spool.claim();
    if (!claimed) return;
    const { bytes, count } = claimed.contents;
    this.ledger.accepted += count;
    this.ledger.recovered += count;
    const batch = new Batch(0, count, undefined, claimed.file);
    this.insert(end, batch);
    this.setLoaded(batch, bytes);
  }

  /** The batch's bytes, read back from disk if need be. Undefined if they are gone for good. */
  load(batch: Batch): Buffer | undefined {
    if (batch.bytes) return batch.bytes;
    let reason = 'it is damaged';
    let [bytes, count]: [Buffer | undefined, number] = [undefined, 0];
    try {
      ({ bytes, count } = this.spool!.read(batch.file!));
    } catch (error) {
      // Short of file descriptors, say. The records are still there.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      reason = messageOf(error);
    }
    const lost = Math.max(0, batch.count - count);
    batch.count -= lost;
    this.sealedCount -= lost;
    this.ledger.drop('spool_lost', lost, `could not read a batch back from the spool: ${reason}`);
    for (const other of this.loaded) if (!other.inFlight) this.release(other, false);
    this.setLoaded(batch, bytes);
    if (batch.count > 0) return bytes;
    this.remove(batch, false);
    return undefined;
  }

  /** Replaces a batch with its two halves. */
  split(batch: Batch): void {
    const middle = batch.count >> 1;
    const halves = [
      [0, middle],
      [middle, batch.count],
    ].map(
      ([start, end]) =>
        new Batch(batch.order, end - start, sliceRequest(batch.bytes!, start, end), undefined),
    );
    if (batch.savedCount === batch.count) {
      const siblings = (batch.siblings ??= new Set([batch]));
      for (const half of halves) siblings.add(Object.assign(half, { siblings, file: batch.file }));
    }
    for (const half of halves) half.firstAttemptAt = batch.firstAttemptAt;
    const index = this.batches.indexOf(batch);
    halves.forEach((half, i) => this.insert(index + i, half));
    this.remove(batch, false);
  }

  /** `isDone` says that no socket can still be reading the bytes. */
  remove(batch: Batch, isDone: boolean): void {
    this.forget(batch, isDone);
    batch.siblings?.delete(batch);
    if (batch.file && !batch.siblings?.size) this.spool!.remove(batch.file);
  }

  /** Forgets a batch that is whole on disk, and keeps its file for a later run. */
  leave(batch: Batch): void {
    this.forget(batch, false);
    this.leftOnDisk += batch.count;
  }

  /** Seals the open batch, and tries again to save any that the spool could not take. */
  saveAll(): void {
    this.seal();
    if (!this.spool) return;
    for (const batch of this.batches) {
      if (batch.savedCount < batch.count)
        batch.file = this.spool.save(batch.file, batch.bytes!, batch.count);
    }
  }

  /** Empties the queue. Returns how many records were not on disk, and so are lost. */
  abandon(): number {
    this.saveAll();
    let lost = 0;
    for (const batch of this.batches.toReversed()) {
      this.forget(batch, false);
      this.leftOnDisk += batch.savedCount;
      lost += batch.count - batch.savedCount;
    }
    this.saver?.stop();
    this.spool?.release();
    return lost;
  }

  private insert(index: number, batch: Batch): void {
    this.batches.splice(index, 0, batch);
    this.copies?.add(batch);
    this.sealedCount += batch.count;
    this.sealedBytes += memoryOf(batch.bytes);
  }

  private forget(batch: Batch, isDone: boolean): void {
    const { batches } = this;
    if (batches.at(-1) === batch) batches.pop();
    else batches.splice(batches.indexOf(batch), 1);
    this.copies?.remove(batch);
    this.sealedCount -= batch.count;
    this.release(batch, isDone);
  }

  private setLoaded(batch: Batch, bytes: Buffer | undefined): void {
    batch.bytes = bytes;
    this.loaded.add(batch);
  }

  private release(batch: Batch, mayReuse: boolean): void {
    if (!this.loaded.delete(batch)) this.sealedBytes -= memoryOf(batch.bytes);
    if (mayReuse && batch.bytes) this.builder.recycle(batch.bytes);
    batch.bytes = undefined;
  }

  private isSpoolBehind(): boolean {
    const newest = this.batches.at(-1);
    return newest !== undefined && newest.savedCount < newest.count;
  }
}

function memoryOf(bytes: Buffer | undefined): number {
  return bytes ? bytes.length + BATCH_OVERHEAD : 0;
}
