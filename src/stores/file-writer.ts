import { setTimeout as sleep } from 'node:timers/promises';
import { now } from '../platform/runtime.js';
import { roomFor } from '../record/output.js';
import type { Report } from '../record/problems.js';
import { Backlog, MAX_BACKLOG_BYTES } from '../outputs/lines/line-writer.js';
import type { Descriptor } from '../outputs/lines/descriptor.js';
import type { Writer } from './backend.js';

const POLL_MS = 20;

/** Writes within the call, so that a store needs no exit hook. Only a full disk makes lines wait. */
export class FileWriter implements Writer {
  dropped = 0;
  readonly #backlog: Backlog;
  #waiting = 0;

  constructor(
    readonly descriptor: Descriptor,
    private readonly removeAll: () => void,
    private readonly report: Report,
  ) {
    this.#backlog = new Backlog(descriptor, report, (lines) => (this.dropped += lines));
  }

  get queued(): number {
    return this.#backlog.size === 0 ? 0 : this.#waiting;
  }

  add(lines: string[], level: number): void {
    if (this.#backlog.size >= roomFor(level, MAX_BACKLOG_BYTES)) {
      this.dropped += lines.length;
      return this.report(
        'lines_dropped',
        `the queue for ${this.descriptor.name} is full`,
        lines.length,
      );
    }
    const bytes = Buffer.from(`${lines.join('\n')}\n`);
    this.#waiting = this.queued + lines.length;
    this.#backlog.write(bytes, bytes.length);
  }

  async flush(timeout: number): Promise<boolean> {
    const deadline = now() + timeout;
    for (this.#backlog.drain(); this.#backlog.size > 0 && now() < deadline; this.#backlog.drain())
      await sleep(POLL_MS);
    return this.#backlog.size === 0;
  }

  async close(): Promise<void> {
    this.#backlog.abandon();
    this.descriptor.close();
  }

  async clear(): Promise<void> {
    this.descriptor.close();
    this.removeAll();
  }
}
