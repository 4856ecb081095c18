// Reads UTF-8 files in either direction, and searches their raw bytes, so any program's files will do.
import { statSync } from 'node:fs';
import { isTraceId } from '../reading/dialects/trace-ids.js';
import { needleOf } from '../reading/filter.js';
import type { Report } from '../record/problems.js';
import type { Item, ReadOptions, Source, Stretch } from './backend.js';
import { chunksOf, type Range } from './file-chunks.js';

const NEWLINE = 0x0a;

/** A file's time can lag a little behind the clock that stamped its last record. */
const CLOCK_SLACK_MS = 3_600_000;

/** Gives the ranges of a file, in order, outside which no line has that trace id. */
export type TraceLookup = (file: FileStats, trace: string) => Promise<Range[]>;

export class FileSource implements Source {
  /** Counts the times that the files were removed, since a new file can get an old one's inode. */
  generation = 0;

  /** `files` gives them oldest first. */
  constructor(
    readonly name: string,
    readonly files: () => string[],
    private readonly report: Report,
    private readonly lookUp?: TraceLookup,
  ) {}

  async *read({ cursor, reverse = false, filter = {} }: ReadOptions): AsyncIterable<Stretch> {
    const found = this.#stats();
    const [inode, offset, generation] = cursor?.split('.').map((part) => parseInt(part, 36)) ?? [];
    const ordered = reverse ? found.toReversed() : found;
    const resumed =
      generation === this.generation ? ordered.findIndex(({ ino }) => ino === inode) : -1;
    // The file is gone. Older ones went before it, and all that remain are newer.
    if (cursor !== undefined && resumed < 0 && reverse) return;
    const find = finderFor(needleOf(filter));
    for (const [i, stats] of ordered.entries()) {
      const { path, ino, size, mtimeMs } = stats;
      if (i < resumed || mtimeMs + CLOCK_SLACK_MS < (filter.since ?? 0)) continue;
      const from = i === resumed && offset <= size ? offset : reverse ? size : 0;
      const cursorAt = (position: number): string =>
        [ino, position, this.generation].map((part) => part.toString(36)).join('.');
      const known = isTraceId(filter.trace) ? await this.lookUp?.(stats, filter.trace) : undefined;
      const ranges = (known ?? [[0, size]])
        .map(([start, end]): Range =>
          reverse ? [start, Math.min(end, from)] : [Math.max(start, from), end],
        )
        .filter(([start, end]) => start < end);
      const onTooLong = (): void =>
        this.report('output_failed', `skipped a line of ${this.name} that is over 16 MiB`);
      for await (const { bytes, at } of chunksOf(path, ranges, reverse, onTooLong)) {
        const items = find(bytes).map(([start, end]): Item => ({
          text: bytes.toString('utf8', start, end),
          cursor: cursorAt(at + (reverse ? start : Math.min(end + 1, bytes.length))),
        }));
        yield {
          items: reverse ? items.toReversed() : items,
          cursor: cursorAt(reverse ? at : at + bytes.length),
        };
      }
      // Making the file's index took time, so a caller with a deadline may want to stop here.
      if (known && ranges.length === 0) yield { items: [], cursor: cursorAt(reverse ? 0 : size) };
    }
  }

  async follower(fromEnd: boolean): Promise<() => AsyncIterable<string[]>> {
    // Each file has its own position, because any of them may grow.
    let positions = new Map(fromEnd ? this.#stats().map(({ ino, size }) => [ino, size]) : []);
    let { generation } = this;
    const { name, report } = this;
    const stats = (): FileStats[] => {
      if (generation !== this.generation) positions.clear();
      ({ generation } = this);
      return this.#stats();
    };
    return async function* newLines() {
      const files = stats();
      positions = new Map(files.map(({ ino }) => [ino, positions.get(ino) ?? 0]));
      for (const { path, ino, size } of files) {
        if (size === positions.get(ino)) continue;
        const one = new FileSource(name, () => [path], report);
        for await (const { items, cursor } of one.read({
          cursor: `${ino.toString(36)}.${positions.get(ino)!.toString(36)}.0`,
        })) {
          const [read, position] = cursor.split('.').map((part) => parseInt(part, 36));
          // It was rotated just now. The next look finds it under its new name.
          if (read !== ino) return;
          positions.set(ino, position);
          yield items.map(({ text }) => text);
        }
      }
    };
  }

  #stats(): FileStats[] {
    return statsOf(this.files());
  }
}

export interface FileStats {
  readonly path: string;
  readonly ino: number;
  readonly size: number;
  readonly mtimeMs: number;
}

/** Those that are gone are left out. */
export function statsOf(paths: string[]): FileStats[] {
  return paths.flatMap((path) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? [{ path, ino: stats.ino, size: stats.size, mtimeMs: stats.mtimeMs }] : [];
  });
}

/** Gives the start and end of each line that holds the needle, or of every line. */
function finderFor(needle: ReturnType<typeof needleOf>): (bytes: Buffer) => [number, number][] {
  return (bytes) => {
    const text = needle instanceof RegExp ? bytes.toString('latin1') : '';
    const next = (from: number): number => {
      if (!(needle instanceof RegExp)) return needle ? bytes.indexOf(needle, from, 'latin1') : from;
      needle.lastIndex = from;
      return needle.exec(text)?.index ?? -1;
    };
    const spans: [number, number][] = [];
    for (let hit = next(0); hit >= 0 && hit < bytes.length;) {
      const end = (bytes.indexOf(NEWLINE, hit) + 1 || bytes.length + 1) - 1;
      const start = needle ? bytes.lastIndexOf(NEWLINE, hit) + 1 : hit;
      if (end > start) spans.push([start, end]);
      hit = next(end + 1);
    }
    return spans;
  };
}
