import type { LevelSetting } from '../record/levels.js';
import type { CustomOutput } from '../outputs/custom/output.js';
import type { OutputLevels } from '../options/types.js';

export type StoredRecord = Record<string, unknown>;

/** A record matches if it meets all that is given. */
export interface StoreQuery {
  /** The minimum. */
  level?: LevelSetting;
  since?: Date | number;
  /** Exclusive. */
  until?: Date | number;
  trace?: string;
  request?: string;
  service?: string;
  logger?: string;
  tag?: string;
  topic?: string;
  /** Text anywhere in the record, in any letter case. */
  search?: string;
  /** Values by dotted path. Of several values, any will do. */
  where?: Record<string, unknown>;
  newestFirst?: boolean;
  limit?: number;
}

export interface StreamOptions {
  /** Go on with records as they are added. */
  follow?: boolean;
  /** Skip those already there. */
  fromEnd?: boolean;
  /** Milliseconds between looks for more. Default 250. */
  interval?: number;
  /** Ends the stream. */
  signal?: AbortSignal;
}

/** Also an output: `start({ outputs: [store] })` stores each record as its ndjson line. */
export interface Store extends CustomOutput {
  /** Never throws. */
  add(record: object): void;
  /** Oldest first. */
  stream(options?: StreamOptions): AsyncIterable<StoredRecord>;
  query(query?: StoreQuery): AsyncIterable<StoredRecord>;
  clear(): Promise<void>;
  /** True if all that was added since the last flush is stored, within `timeout` ms (10,000). */
  flush(options?: { timeout?: number }): Promise<boolean>;
  /** Flushes, then lets go of files and connections. */
  shutdown(options?: { timeout?: number }): Promise<boolean>;
  stats(): { queued: number; dropped: number };
}

export interface StoreOptions extends OutputLevels {
  /** Told of trouble. Default: the pipeline's `onError`, else a line on stderr. */
  onError?: (problem: Error) => void;
}

export interface FileStoreOptions extends StoreOptions {
  /** A file, or with `dated` a folder. */
  path: string | URL;
  /** Keep files as `path/2026/12/21/000000.ndjson`, by UTC day. */
  dated?: boolean | { maxBytes?: number | string; days?: number };
  rotate?: {
    size?: number | string;
    period?: 'hourly' | 'daily' | 'weekly' | 'monthly';
    count?: number;
  };
}

export interface RedisStoreOptions extends StoreOptions {
  /** Default `redis://localhost:6379`. */
  url?: string;
  /** A connected client of yours, in place of `url`. */
  client?: { sendCommand(args: string[]): Promise<unknown> };
  /** The list. Default `logferry`. */
  key?: string;
  /** What may wait for the server. Default 16 MiB. */
  queueBytes?: number | string;
}

export interface MongoStoreOptions extends StoreOptions {
  /** Default `mongodb://localhost:27017`. */
  url?: string;
  /** A `MongoClient` of yours, in place of `url`. */
  client?: { db(name?: string): unknown };
  /** Default: the URL's, else `logs`. */
  database?: string;
  /** Default `logs`. */
  collection?: string;
  queueBytes?: number | string;
}
