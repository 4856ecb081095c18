import type { LogRecord, Resource, Scope } from '../../../record/record.js';
import { returnSharedBytes } from '../../background/shared-memory.js';
import { copyOut, put } from '../../bytes.js';
import {
  allocateOpenBatch,
  closeOpening,
  describe,
  OPENING_BYTES,
  startOver,
  type OpenBatch,
} from './open-batch.js';
import { resourceHead, scopeHead } from './envelope.js';
import { recordBound, writeRecord } from './record-encoder.js';

const RESOURCE_LOGS = 0x0a;
const SCOPE_LOGS = 0x12;

/** Room past the batch size in which to find out that a record does not fit. */
const SLACK_BYTES = 48 * 1024;

const MAX_POOLED_BUFFERS = 6;

/** Grows an ExportLogsServiceRequest record by record, in pooled buffers. */
export class BatchBuilder {
  bytes: Buffer;
  length = 0;
  count = 0;
  private readonly bufferSize: number;
  private readonly pool: Buffer[] = [];
  private resource: Resource | undefined = undefined;
  private scope: Scope | undefined = undefined;
  private resourceAt = 0;
  private scopeAt = 0;
  private shared: ReturnType<typeof allocateOpenBatch> | undefined = undefined;
  private savedLength = 0;
  private savedCount = 0;

  constructor(batchBytes: number) {
    this.bufferSize = batchBytes + SLACK_BYTES;
    this.bytes = Buffer.allocUnsafeSlow(this.bufferSize);
  }

  /** Adds the record unless the batch would then be longer than `limit`. */
  add(record: LogRecord, limit: number): boolean {
    if (record.scope !== this.scope || record.resource !== this.resource) {
      return this.addInNewScope(record, limit);
    }
    this.reserve(recordBound(record));
    return this.commit(writeRecord(this.bytes, this.length, record), limit);
  }

  /**
   * Makes the bytes so far a complete request. Later records start a new ResourceLogs, so the bytes
   * between two cuts are a complete request too.
   */
  cut(): void {
    if (this.resource === undefined) return;
    this.closeField(this.scopeAt);
    this.closeField(this.resourceAt);
    this.resource = undefined;
    this.scope = undefined;
  }

  /** From now on the batch grows in memory that other threads can read. */
  share(): OpenBatch {
    if (this.shared) return this.shared;
    this.shared = allocateOpenBatch(this.bufferSize);
    this.bytes.copy(this.shared.bytes, 0, 0, this.length);
    this.bytes = this.shared.bytes;
    return this.shared;
  }

  /** No record will be added any more. */
  close(): void {
    if (this.shared) returnSharedBytes(this.shared.bytes);
    this.shared = undefined;
    this.pool.length = 0;
  }

  /** Shows those threads the records not yet saved. False if the batch has outgrown that memory. */
  publish(): boolean {
    const { shared, savedLength, length, resourceAt, scopeAt } = this;
    if (this.bytes !== shared!.bytes) return false;
    describe(shared!, savedLength, length, this.count - this.savedCount, resourceAt, scopeAt);
    return true;
  }

  /** After a cut. */
  markSaved(): void {
    this.savedLength = this.length;
    this.savedCount = this.count;
    if (this.shared) describe(this.shared, 0, 0, 0, 0, 0);
  }

  /** The batch that was taken is safe elsewhere, so other threads need no longer see it. */
  forgetTaken(): void {
    if (this.shared) startOver(this.shared);
  }

  /** Hands over the batch and starts the next. */
  take(): Buffer {
    this.cut();
    const { bytes, length } = this;
    const isPooled = bytes.length === this.bufferSize;
    // A short batch is copied, so that the queue's byte count stays close to its real memory.
    const handOver = isPooled && length > (this.bufferSize - SLACK_BYTES) * 0.9;
    let batch = handOver ? bytes.subarray(0, length) : copyOut(bytes, 0, length);
    if (this.shared) {
      if (handOver) bytes.copy((batch = this.spare().subarray(0, length)), 0, 0, length);
      this.bytes = this.shared.bytes;
    } else if (handOver || !isPooled) {
      this.bytes = this.spare();
    }
    this.length = this.savedLength = 0;
    this.count = this.savedCount = 0;
    return batch;
  }

  /** Takes back a batch that nothing reads any more. */
  recycle(batch: Buffer): void {
    if (batch.buffer.byteLength === this.bufferSize && this.pool.length < MAX_POOLED_BUFFERS) {
      this.pool.push(Buffer.from(batch.buffer));
    }
  }

  private addInNewScope(record: LogRecord, limit: number): boolean {
    const { resource, scope } = record;
    const newResource = resource === this.resource ? undefined : resourceHead(resource);
    const newScope = scopeHead(scope);
    this.reserve(recordBound(record) + newScope.length + (newResource?.length ?? 0));
    const { bytes, length } = this;
    const scopeAt = newResource ? put(bytes, length + OPENING_BYTES, newResource) : length;
    const end = writeRecord(bytes, put(bytes, scopeAt + OPENING_BYTES, newScope), record);
    if (end > limit) return false;

    if (newResource) {
      this.cut();
      bytes[length] = RESOURCE_LOGS;
      this.resourceAt = length;
      this.resource = resource;
    } else {
      this.closeField(this.scopeAt);
    }
    bytes[scopeAt] = SCOPE_LOGS;
    this.scopeAt = scopeAt;
    this.scope = scope;
    return this.commit(end, limit);
  }

  private commit(end: number, limit: number): boolean {
    if (end > limit) return false;
    this.length = end;
    this.count++;
    return true;
  }

  private closeField(at: number): void {
    closeOpening(this.bytes, at, this.length);
  }

  private spare(): Buffer {
    return this.pool.pop() ?? Buffer.allocUnsafeSlow(this.bufferSize);
  }

  private reserve(size: number): void {
    if (this.length + size < this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(this.bufferSize + this.length + size);
    this.bytes.copy(larger, 0, 0, this.length);
    if (!this.shared) this.recycle(this.bytes);
    this.bytes = larger;
  }
}
