import { EventEmitter } from 'node:events';

/** Keeps the newest records, or lines. */
export class RingBuffer extends EventEmitter {
  limit: number;
  writable = true;
  // oxlint-disable-next-line no-explicit-any -- records or lines, by the kind of stream
  records: any[] = [];

  constructor(options?: { limit?: number }) {
    super();
    this.limit = options?.limit || 100;
  }

  write(record: unknown): boolean {
    if (!this.writable) throw new Error('RingBuffer has been ended already');
    if (this.records.push(record) > this.limit) this.records.shift();
    return true;
  }

  end(...last: [unknown?]): void {
    if (last.length > 0) this.write(last[0]);
    this.writable = false;
  }

  destroy(): void {
    this.writable = false;
    this.emit('close');
  }

  destroySoon(): void {
    this.destroy();
  }
}
