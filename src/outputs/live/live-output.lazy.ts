import { chmodSync, rmSync } from 'node:fs';
import type { Server, Socket } from 'node:net';
import { join } from 'node:path';
import type { Output } from '../../record/output.js';
import type { Report } from '../../record/problems.js';
import type { LogRecord } from '../../record/record.js';
import { messageOf } from '../../record/text.js';
import { LineEncoder } from '../ndjson/line-encoder.js';
import { toLine } from '../ndjson/stream-output.js';
import { socketFolder, type Greeting } from './socket-folder.js';

const MAX_VIEWERS = 8;
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;

/** Serves records to `logferry view -p`. It costs nothing while nobody watches. */
export class LiveOutput implements Output {
  /** With the records that each has missed. */
  readonly #viewers = new Map<Socket, number>();
  readonly #encoder = new LineEncoder('bunyan');
  readonly #server: Server | undefined;
  readonly #path: string | undefined;

  constructor(service: string, onWatched: (isWatched: boolean) => void, report: Report) {
    const failed = (error: unknown): void =>
      report('output_failed', `cannot offer live viewing: ${messageOf(error)}`, 0, error);
    const greeting: Greeting = {
      pid: process.pid,
      names: [service, process.title, process.argv[1] ?? ''],
    };
    try {
      this.#path = join(
        socketFolder(),
        `${process.pid}-${Math.random().toString(36).slice(2, 8)}.sock`,
      );
    } catch (error) {
      failed(error);
      return;
    }
    this.#server = process.getBuiltinModule('node:net').createServer((socket) => {
      socket
        .unref()
        .on('error', () => {})
        .write(`${JSON.stringify(greeting)}\n`);
      socket.once('data', () => onWatched(this.#viewers.set(socket, 0).size > 0));
      socket.on('close', () => this.#viewers.delete(socket) && onWatched(this.#viewers.size > 0));
    });
    this.#server.maxConnections = MAX_VIEWERS;
    // Exclusive, or in a cluster the primary would own the socket.
    this.#server.on('error', failed).listen({ path: this.#path, exclusive: true }).unref();
    if (this.#server.listening) chmodSync(this.#path, 0o600);
  }

  write(record: LogRecord): void {
    const line = toLine(record, this.#encoder);
    for (const [socket, missed] of this.#viewers) {
      const isBehind = socket.writableLength > MAX_BACKLOG_BYTES;
      if (!isBehind)
        socket.write(
          missed > 0 ? `logferry: ${missed} records came too fast to show\n${line}` : line,
        );
      this.#viewers.set(socket, isBehind ? missed + 1 : 0);
    }
  }

  async flush(): Promise<boolean> {
    return true;
  }

  async shutdown(): Promise<boolean> {
    this.#server?.close();
    for (const socket of this.#viewers.keys()) socket.end();
    this.#viewers.clear();
    return true;
  }

  drain(): void {
    if (this.#path) rmSync(this.#path, { force: true });
  }
}
