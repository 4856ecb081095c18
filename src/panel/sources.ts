// What the panel can read. A request only ever picks from these lists, and never names a path.
import { createWriteStream, createReadStream, mkdtempSync, rmSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { ReadOptions, Source, Stretch } from '../stores/backend.js';
import { datedFiles } from '../stores/dated-folder.js';
import { FileSource } from '../stores/file-source.js';
import { isGzip, toUtf8, type Bytes } from '../reading/bytes.js';
import { filesIn, rotatedFiles } from '../reading/files.js';
import { encodingOf } from '../record/encoding.js';
import type { Report } from '../record/problems.js';
import { messageOf } from '../record/text.js';
import { TraceIndex } from './traces/trace-index.js';

const MAX_DECODED_BYTES = 1024 ** 3;

export interface LogSet {
  readonly name: string;
  /** Files and folders within it, or collections. Newest first. */
  parts(): string[] | Promise<string[]>;
  /** With no parts, all of it. */
  open(parts: string[]): Source;
  /** Where `logferry serve` may have kept spans beside the records. */
  readonly spans?: FileSource;
  /** Brings the indexes of its files up to date, so that no look-up has to. */
  updateIndexes?(): Promise<void>;
}

export function setOfSource(source: Source, report: Report): LogSet {
  if ('files' in source)
    return setOfFiles(source.name, () => (source as FileSource).files(), report);
  return { name: source.name, parts: () => [], open: () => source };
}

export function setOfPath(given: string, report: Report): LogSet {
  const path = resolve(given);
  const isFolder = statSync(path).isDirectory();
  return setOfFiles(path, () => (isFolder ? filesIn(path) : rotatedFiles(path)), report);
}

export function setOfFiles(path: string, files: () => string[], report: Report): LogSet {
  const nameOf = (file: string): string =>
    relative(file.startsWith(path + sep) ? path : dirname(path), file).replaceAll(sep, '/');
  const copies = new DecodedCopies(report);
  const index = new TraceIndex(report);
  const spans = new FileSource(path, () => datedFiles(path, 'spans'), report, index.lookUp);
  return {
    name: basename(path),
    spans,
    updateIndexes: () => index.update([...files(), ...spans.files()]),
    parts() {
      const names = files().map(nameOf).toReversed();
      return [
        ...new Set(
          names.flatMap((name) => (name.includes('/') ? [`${dirname(name)}/`, name] : name)),
        ),
      ];
    },
    open(parts) {
      const isChosen = (file: string): boolean =>
        parts.length === 0 ||
        parts.some((part) =>
          part.endsWith('/') ? nameOf(file).startsWith(part) : nameOf(file) === part,
        );
      const chosen = (): string[] => files().filter(isChosen);
      const source = new FileSource(
        basename(path),
        () => chosen().map((file) => copies.pathOf(file)),
        report,
        index.lookUp,
      );
      return {
        name: source.name,
        async *read(options: ReadOptions): AsyncIterable<Stretch> {
          await copies.prepare(chosen());
          yield* source.read(options);
        },
        follower: (fromEnd) => copies.prepare(chosen()).then(() => source.follower(fromEnd)),
      };
    },
  };
}

/** Gzip and UTF-16 cannot be read backwards, so such a file is read from a UTF-8 copy. */
class DecodedCopies {
  readonly #known = new Map<
    string,
    { version: string; copy: string | undefined; ready: Promise<void> }
  >();
  #folder: string | undefined;
  #made = 0;
  #bytes = 0;

  constructor(private readonly report: Report) {}

  pathOf(file: string): string {
    return this.#known.get(file)?.copy ?? file;
  }

  async prepare(files: string[]): Promise<void> {
    if (this.#known.size > files.length + 10_000)
      for (const [file, { copy }] of this.#known) if (!copy) this.#known.delete(file);
    for (const file of files) {
      const stats = statSync(file, { throwIfNoEntry: false });
      if (!stats?.size) continue;
      let known = this.#known.get(file);
      const version = `${stats.ino} ${stats.size}`;
      // A plain file stays plain as it grows.
      if (
        !known ||
        (known.copy ? known.version !== version : !known.version.startsWith(`${stats.ino} `))
      ) {
        this.#remove(known?.copy);
        const fresh = (known = {
          version,
          copy: undefined as string | undefined,
          ready: Promise.resolve(),
        });
        fresh.ready = this.#decode(file, (copy) => (fresh.copy = copy)).catch((error) =>
          this.report('output_failed', `${file}: ${messageOf(error)}`),
        );
        this.#known.set(file, fresh);
      }
      await known.ready;
    }
  }

  async #decode(file: string, onCopy: (path: string) => void): Promise<void> {
    const handle = await open(file);
    const { buffer: head } = await handle
      .read(Buffer.alloc(4), 0, 4, 0)
      .finally(() => handle.close());
    if (!isGzip(head) && encodingOf(head) === 'utf-8') return;
    if (!this.#folder) {
      const folder = (this.#folder = mkdtempSync(join(tmpdir(), 'logferry-panel-')));
      process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
    }
    const copy = join(this.#folder, String(this.#made++));
    onCopy(copy);
    await pipeline(this.#limited(toUtf8(createReadStream(file))), createWriteStream(copy));
  }

  async *#limited(bytes: Bytes): Bytes {
    for await (const chunk of bytes) {
      if (this.#bytes + chunk.length > MAX_DECODED_BYTES)
        throw new Error('only part is shown: the panel unpacks at most 1 GiB');
      this.#bytes += chunk.length;
      yield chunk;
    }
  }

  #remove(copy: string | undefined): void {
    if (!copy) return;
    this.#bytes -= statSync(copy, { throwIfNoEntry: false })?.size ?? 0;
    rmSync(copy, { force: true });
  }
}
