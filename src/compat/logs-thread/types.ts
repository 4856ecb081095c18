import type { ThreadOptions } from '../../front/threads/types.js';
import type { Bag } from '../../record/values/kinds.js';

export interface SummaryQuery {
  db: string;
  before?: number | string;
  limit?: number;
  filters?: { name: string; values: unknown[] }[];
}

type Answer<T> = T | Promise<T>;

export interface Plugin {
  initPlugin(modules: Modules, settings: Settings): Answer<unknown>;
  saveThread(record: Bag): Answer<unknown>;
  getTimeGroups(): Answer<{ timeGroups: string[] }>;
  loadThreadsSummaries(query: SummaryQuery): Answer<Bag[]>;
  loadThreadFullInfo(query: { db: string; _id: unknown }): Answer<Bag | null>;
}

export interface Modules {
  app?: { use(middleware: never): unknown };
  express?: unknown;
  mongoose?: unknown;
}

export interface Settings extends Pick<ThreadOptions, 'groups' | 'types'> {
  /** `type` is `mongoose`, or a plugin of your own. */
  db: { type: 'mongoose' | Plugin; host: string; group: string };
  /** `port: false` serves nothing. Any `host` but loopback needs a `token`. */
  GUI: { port: number | false; root: string; host?: string; token?: string };
  /** By method in lower case, what to save. */
  express: Record<string, { log: string[] } | null>;
  stackRoot: string;
}

export type CustomSettings = { [K in keyof Settings]?: Partial<Settings[K]> };
