import type { IncomingMessage, ServerResponse } from 'node:http';
import type { LevelSetting, LevelName } from '../../record/levels.js';
import type { Logger } from '../bunyan/types.js';
import type { Thread, ThreadOptions } from '../threads/types.js';

export interface RequestLog extends Logger {
  time(label: string): void;
  /** Logs `label` and `duration_ms`. */
  timeEnd(label: string): void;
}

// pino-http declares `log` too. The two merge only if they name the module alike and give the same
// type, so where its `allLogs` is declared, this takes its type.
declare module 'http' {
  interface IncomingMessage {
    log: IncomingMessage extends { allLogs: (infer PinoLogger)[] } ? PinoLogger : RequestLog;
    thread: Thread;
  }
}

/** `started` is for the start record. `exit`: the process ended first. */
export type Outcome = 'started' | 'finished' | 'aborted' | 'timeout' | 'exit';

/** What hooks are told of a request. */
export interface RequestSummary<Req = IncomingMessage, Res = ServerResponse> {
  readonly req: Req;
  readonly res: Res;
  /** Koa's `ctx`, Fastify's `request` or Hono's `c`; otherwise `req`. */
  readonly context: unknown;
  readonly id: string;
  readonly outcome: Outcome;
  readonly method: string;
  readonly path: string;
  readonly route: string | undefined;
  /** Undefined if no response was begun. */
  readonly status: number | undefined;
  /** Milliseconds. */
  readonly duration: number;
  readonly error: unknown;
}

/** Typed as a method, whose parameter may be annotated more narrowly, as with Express's `Request`. */
type Hook<Given, Result> = { hook(given: Given): Result }['hook'];

export interface RequestLoggerOptions<Req = IncomingMessage, Res = ServerResponse> {
  /** Default: one named `http`. */
  logger?: Logger;
  /** Default `x-request-id`. With `false`, every id is generated. */
  idHeader?: string | false;
  generateId?: Hook<Req, string>;
  /** Send the id back in the same header. */
  echoId?: boolean;
  /** Also log a record when the request begins. */
  start?: boolean;
  /** Requests that get no start or completion record. */
  skip?: readonly (string | RegExp)[] | Hook<Req, boolean | undefined>;
  /** Each hook may return undefined for the default. */
  level?: Hook<RequestSummary<Req, Res>, LevelSetting | undefined>;
  message?: Hook<RequestSummary<Req, Res>, string | undefined>;
  fields?: Hook<RequestSummary<Req, Res>, object | undefined>;
  /** Names to log, or `true` for all. */
  requestHeaders?: boolean | readonly string[];
  responseHeaders?: boolean | readonly string[];
  /** Default: neither; 8 KiB each. */
  bodies?: boolean | { request?: boolean; response?: boolean; maxBytes?: number | string };
  /** Further names of headers, query parameters and body keys to mask. */
  secrets?: readonly string[];
  /** Of `timeEnd` records. Default `info`. */
  timeLevel?: LevelName | (string & {});
  thread?: ThreadOptions;
  /** Milliseconds after which a request with notes is logged as it stands. Default 120,000. */
  timeout?: number;
  /** Hold records below the level, and release them if the request fails. */
  debugOnFailure?: boolean | DebugOnFailureOptions<Req, Res>;
}

export interface DebugOnFailureOptions<Req = IncomingMessage, Res = ServerResponse> {
  /** The lowest level held. Default `debug`. */
  level?: LevelName | (string & {});
  /** For each request; the oldest go first. Default 200 and 256 KiB. */
  maxRecords?: number;
  maxBytes?: number | string;
  /** Default: a status of 500 or more, an error, or no complete response. */
  when?: Hook<RequestSummary<Req, Res>, boolean>;
}
