import { readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import type { Report } from '../record/problems.js';
import type { Descriptor } from '../outputs/lines/descriptor.js';
import { endOfFirstLine, endOfLines } from '../outputs/lines/newlines.js';
import { LogFile } from '../outputs/lines/log-file.js';
import { statsOf, type FileStats } from './file-source.js';

const MAX_FILE_BYTES = 32 * 1024 * 1024;
const DAY = 86_400_000;

export interface Retention {
  readonly maxBytes: number;
  readonly days: number;
}

/** Log records and spans have files of their own, side by side. */
const EXTENSIONS = ['ndjson', 'spans'] as const;
export type Extension = (typeof EXTENSIONS)[number];

/** Oldest first. Only those that a `DatedFolder` made, since it never deletes another's. */
export function datedFiles(folder: string, extension: Extension): string[] {
  return [/^\d{4}$/, /^\d\d$/, /^\d\d$/, new RegExp(`^\\d{6}\\.${extension}$`)].reduce(
    (parents, pattern, depth) =>
      parents.flatMap((parent) =>
        namesIn(parent, depth === 3)
          .filter((name) => pattern.test(name))
          .map((name) => join(parent, name)),
      ),
    [folder],
  );
}

/** Links are not followed. */
function namesIn(folder: string, ofFiles: boolean): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => (ofFiles ? entry.isFile() : entry.isDirectory()))
      .map(({ name }) => name)
      .toSorted();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code!)) return [];
    throw error;
  }
}

/** Where a dated file keeps its index. Undefined for any other file. */
export function indexPathOf(path: string): string | undefined {
  const isDated = /\/\d{4}\/\d\d\/\d\d\/\d{6}\.(?:ndjson|spans)$/.test(path.replaceAll(sep, '/'));
  return isDated ? `${path}.index` : undefined;
}

/**
 * Files named `2026/12/21/000000.ndjson` by the UTC day of writing. The retention is the whole
 * folder's, and the oldest files go first, whatever their extension.
 */
export class DatedFolder implements Descriptor {
  readonly #fileBytes: number;
  #file: LogFile | undefined;
  #day = '';
  #size = 0;
  #midLine = false;

  constructor(
    readonly name: string,
    private readonly retention: Retention,
    private readonly report: Report,
    private readonly extension: Extension = 'ndjson',
  ) {
    this.#fileBytes = Math.min(MAX_FILE_BYTES, Math.ceil(retention.maxBytes / 8));
  }

  readonly files = (): string[] => datedFiles(this.name, this.extension);

  write(bytes: Buffer, start: number, end: number): number {
    const day = dayOf(Date.now());
    if (!this.#file || (!this.#midLine && (day > this.#day || this.#size >= this.#fileBytes)))
      this.#advance(day);
    const stop = Math.max(
      endOfFirstLine(bytes, start),
      endOfLines(bytes, start, end, this.#fileBytes - this.#size),
    );
    const written = this.#file!.write(bytes, start, stop);
    this.#size += written;
    this.#midLine = start + written < stop;
    return written;
  }

  reopen(): void {
    this.close();
  }

  close(): void {
    this.#file?.close();
    this.#file = undefined;
  }

  #advance(today: string): void {
    this.close();
    const newest = this.files().at(-1);
    // After the clock steps back, the newest file stays the newest.
    const lastDay = newest ? this.#nameOf(newest).slice(0, 10) : '';
    this.#day = lastDay > today ? lastDay : today;
    const size = newest && lastDay === this.#day ? statSync(newest).size : undefined;
    const number =
      size === undefined ? 0 : parseInt(basename(newest!)) + (size >= this.#fileBytes ? 1 : 0);
    this.#file = new LogFile(
      join(this.name, this.#day, `${String(number).padStart(6, '0')}.${this.extension}`),
      undefined,
      this.report,
    );
    this.#size = statSync(this.#file.name).size;
    this.#prune();
  }

  #prune(): void {
    const { maxBytes, days } = this.retention;
    const oldestDay = days === Infinity ? '' : dayOf(Date.now() - days * DAY);
    const lists = EXTENSIONS.map((extension) => statsOf(datedFiles(this.name, extension)));
    // The newest of each extension is still growing.
    const growing = lists.flatMap((files) => files.pop() ?? []);
    let total = growing.reduce((sum, { size }) => sum + Math.max(size, this.#fileBytes), 0);
    const isOld = (path: string): boolean => this.#nameOf(path) < oldestDay;
    for (const { path } of growing) if (isOld(path)) this.remove(path);
    for (const { path, size } of newestFirst(lists)) {
      total += size + (statsOf([indexPathOf(path)!])[0]?.size ?? 0);
      if (total > maxBytes || isOld(path)) this.remove(path);
    }
  }

  remove(path: string): void {
    rmSync(indexPathOf(path)!, { force: true });
    rmSync(path, { force: true });
    try {
      for (let folder = dirname(path); folder !== this.name; folder = dirname(folder))
        rmdirSync(folder);
    } catch {
      // It holds other files.
    }
  }

  #nameOf(path: string): string {
    return relative(this.name, path).replaceAll(sep, '/');
  }
}

/** Merges two lists, each oldest first. Their names give the order within one, and times between them. */
function* newestFirst([a, b]: FileStats[][]): Iterable<FileStats> {
  while (a.length + b.length > 0)
    yield ((a.at(-1)?.mtimeMs ?? -Infinity) >= (b.at(-1)?.mtimeMs ?? -Infinity) ? a : b).pop()!;
}

function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10).replaceAll('-', '/');
}
