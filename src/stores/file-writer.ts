import { endings } from '../endings/endings.js';
import type { Descriptor } from '../outputs/lines/descriptor.js';
import { LineWriter } from '../outputs/lines/line-writer.js';
import { Deadline } from '../platform/waiting.js';
import type { Report } from '../record/problems.js';
import type { Writer } from './backend.js';

/** Writes within the call. Only a full disk makes lines wait. */
export class FileWriter implements Writer {
  readonly #writer: LineWriter;
  #waiting = 0;

  constructor(
    readonly descriptor: Descriptor,
    private readonly removeAll: () => void,
    report: Report,
  ) {
    this.#writer = new LineWriter(descriptor, report, { sync: true, endings });
  }

  get queued(): number {
    return this.#writer.size === 0 ? 0 : this.#waiting;
  }

  get dropped(): number {
    return this.#writer.dropped;
  }

  add(lines: string[], level: number): void {
    const bytes = Buffer.from(`${lines.join('\n')}\n`);
    const { queued, dropped } = this;
    this.#writer.write(level, bytes, 0, bytes.length, lines.length);
    this.#waiting = queued + lines.length - (this.dropped - dropped);
  }

  flush(timeout: number): Promise<boolean> {
    return this.#writer.flush(new Deadline(timeout));
  }

  async close(): Promise<void> {
    this.#writer.close();
  }

  async clear(): Promise<void> {
    this.descriptor.close();
    this.removeAll();
  }
}
