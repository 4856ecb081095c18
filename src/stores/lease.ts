import { backgroundTimer } from '../platform/runtime.js';
import { within } from '../platform/waiting.js';

const IDLE_MS = 1000;
const COMMAND_TIMEOUT_MS = 30_000;
export const CONNECT_TIMEOUT_MS = 2000;

/** A connection that opens on demand and closes when idle, so it never holds the process for long. */
export class Lease<T> {
  #connection: Promise<T> | undefined;
  #users = 0;
  #idle: NodeJS.Timeout | undefined;

  constructor(
    private readonly connect: () => Promise<T>,
    private readonly disconnect: (connection: T) => unknown,
  ) {}

  async use<R>(work: (connection: T) => Promise<R>): Promise<R> {
    clearTimeout(this.#idle);
    this.#users++;
    const connection = (this.#connection ??= this.connect());
    try {
      return await within(COMMAND_TIMEOUT_MS, connection.then(work));
    } catch (error) {
      if (this.#connection === connection) void this.close();
      throw error;
    } finally {
      if (--this.#users === 0) this.#idle = backgroundTimer(() => void this.close(), IDLE_MS);
    }
  }

  async close(): Promise<void> {
    const connection = this.#connection;
    clearTimeout(this.#idle);
    this.#connection = undefined;
    await connection?.then(this.disconnect).catch(() => {});
  }
}

/** The URL without its credentials and its query. */
export function serverName(url: string): string {
  return url.replace(/\/\/.*@/, '//').replace(/\?.*/, '');
}
