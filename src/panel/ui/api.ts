import { exactValue } from '../../record/exact-json.js';
import { setStatus } from './dom.js';

// oxlint-disable-next-line no-explicit-any -- a record can hold anything
export type Line = Record<string, any>;

export interface Info {
  sources: { name: string; parts: string[] }[];
  counters: {
    intervals: string[];
    alerts: { alert: string; interval: string; max?: number; min?: number }[];
  } | null;
  receives: boolean;
  hasSpans: boolean;
  opensWith?: string;
}

export interface View {
  readonly elements: HTMLElement[];
  /** True if it used the key. */
  onKey(key: string): boolean;
}

export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    /** Of a mistake in the search. */
    readonly position?: number,
  ) {
    super(message);
  }
}

const TOKEN_KEY = 'logferry.token';

export function setToken(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token);
}

export async function get<T>(
  path: string,
  query?: URLSearchParams,
  signal?: AbortSignal,
): Promise<T> {
  const token = sessionStorage.getItem(TOKEN_KEY);
  const response = await fetch(`api/${path}?${query ?? ''}`, {
    signal,
    headers: token ? { authorization: `Bearer ${token}` } : {},
  });
  if (response.ok) return exactValue(await response.text());
  const body = await response.json().catch(() => undefined);
  throw new ApiError(response.status, body?.message ?? response.statusText, body?.position);
}

export const ids = new WeakMap<Line, string>();

/** The part of a record's id that is the same however the record was found. */
export function stableId(id: string | null | undefined): string | undefined {
  return id?.split('~')[0];
}

/** For the routes that give records and their ids. */
export async function getRecords<T = { cursor: string | null }>(
  path: string,
  query: URLSearchParams,
  signal?: AbortSignal,
): Promise<T & { records: Line[] }> {
  const answer = await get<T & { records?: Line[]; ids: string[] }>(path, query, signal);
  const { records = [] } = answer;
  records.forEach((line, i) => ids.set(line, answer.ids[i]));
  return { ...answer, records };
}

/** The record with that id, and up to `around` on each side of it. */
export async function findRecord(
  id: string,
  around: number,
  signal?: AbortSignal,
): Promise<{ record: Line; records: Line[] }> {
  const source = new URLSearchParams(location.search).get('source') ?? '0';
  for (let cursor = ''; ;) {
    const query = new URLSearchParams({ id, source, cursor, around: String(around || '') });
    const found = await getRecords<{ cursor: string | null; index: number }>(
      'record',
      query,
      signal,
    );
    if (found.cursor === null)
      return { record: found.records[found.index], records: found.records };
    ({ cursor } = found);
  }
}

const RETRY_MS = 1500;
const HIDDEN_MS = 5000;

/**
 * Runs `step` until the view is left or its parameters are refused. A step gives the time to wait
 * before the next, and nothing to stop.
 */
export async function repeat(
  signal: AbortSignal,
  step: () => Promise<number | undefined>,
  onError: (error: ApiError | undefined) => void,
): Promise<void> {
  while (!signal.aborted) {
    let delay: number | undefined = RETRY_MS;
    try {
      delay = await step();
    } catch (error) {
      if (signal.aborted) return;
      const refusal = error instanceof ApiError ? error : undefined;
      onError(refusal);
      if (refusal?.status === 400 || refusal?.status === 404) return setStatus('');
      setStatus('Disconnected', ', trying again');
    }
    if (delay === undefined) return;
    await pause(delay);
    for (let waited = 0; document.hidden && waited < HIDDEN_MS; waited += 500) await pause(500);
  }
}

/** The wait after work that began then: a slow scan is repeated less often. */
export function restAfter(startedAt: number): number {
  return 1000 + (Date.now() - startedAt) * 5;
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, Math.max(0, milliseconds)));
}
