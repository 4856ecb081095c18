// Keeps an index beside each dated file. One that is missing, damaged or stale is made again.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { crc32 } from 'node:zlib';
import type { Report } from '../../record/problems.js';
import { messageOf } from '../../record/text.js';
import { indexPathOf } from '../../stores/dated-folder.js';
import { chunksOf, type Range } from '../../stores/file-chunks.js';
import { statsOf, type FileStats, type TraceLookup } from '../../stores/file-source.js';
import {
  blocksWith,
  decodeIndex,
  encodeIndex,
  hashesIn,
  MAX_BLOCKS,
  withEntries,
  type Index,
} from './index-format.js';

/** Less than this is quicker read than indexed. */
const LEAST_BYTES = 256 * 1024;
const EDGE_BYTES = 4096;
const MAX_ENTRIES = 2_000_000;
const NEWLINE = 0x0a;

const EMPTY: Index = { size: 0, mtimeMs: 0, edges: 0, ends: [], entries: Buffer.alloc(0) };

export class TraceIndex {
  /** Indexes are made one at a time, which bounds the memory. */
  #turn: Promise<unknown> = Promise.resolve();
  readonly #unwritable = new Set<string>();
  #updated = new Set<string>();

  constructor(private readonly report: Report) {}

  readonly lookUp: TraceLookup = async (file, trace) => {
    const index = await this.#indexOf(file);
    const { ends } = index;
    const ranges = blocksWith(index, trace).map((i): Range => [ends[i - 1] ?? 0, ends[i]]);
    return [...ranges, [ends.at(-1) ?? 0, file.size]];
  };

  /** Newest first. Passes over the files that have not changed since the last call. */
  async update(paths: string[]): Promise<void> {
    const updated = new Set<string>();
    for (const file of statsOf(paths).toReversed()) {
      const version = JSON.stringify(file);
      if (!this.#updated.has(version)) await this.#indexOf(file);
      updated.add(version);
    }
    this.#updated = updated;
  }

  async #indexOf(file: FileStats): Promise<Index> {
    const path = indexPathOf(file.path);
    if (path === undefined || file.size < LEAST_BYTES) return EMPTY;
    const index = await load(path, file);
    if (!isBehind(index, file) || this.#unwritable.has(dirname(path))) return index;
    const making = this.#turn.then(() => this.#make(path, file));
    this.#turn = making;
    return making;
  }

  /** Never rejects: without an index, the file is only slower to search. */
  async #make(path: string, file: FileStats): Promise<Index> {
    // Another look-up may have made it meanwhile.
    let index = await load(path, file);
    if (!isBehind(index, file)) return index;
    try {
      index = await extended(index, file);
      if (existsSync(file.path)) writeFileSync(path, encodeIndex(index));
    } catch (error) {
      if (!existsSync(file.path)) return index;
      this.#unwritable.add(dirname(path));
      this.report(
        'output_failed',
        `cannot keep an index, so traces are slower to find: ${messageOf(error)}`,
      );
    }
    return index;
  }
}

function isBehind({ size, ends, entries }: Index, file: FileStats): boolean {
  const hasRoom = ends.length < MAX_BLOCKS && entries.length / 4 < MAX_ENTRIES;
  return hasRoom && file.size - size >= LEAST_BYTES;
}

/** The stored index if it is true of the file, or of what the file was before it grew. */
async function load(path: string, file: FileStats): Promise<Index> {
  try {
    // For a file this small, the trips to the thread pool would cost more than the read.
    const index = decodeIndex(readFileSync(path));
    if (!index) return EMPTY;
    if (index.size === file.size) return index.mtimeMs === file.mtimeMs ? index : EMPTY;
    return index.edges === (await edgesOf(file.path, index.ends)) ? index : EMPTY;
  } catch {
    return EMPTY;
  }
}

async function extended(index: Index, { path, size, mtimeMs }: FileStats): Promise<Index> {
  const ends = [...index.ends];
  const added: number[] = [];
  let start = ends.at(-1) ?? 0;
  let block = ends.length;
  let inBlock = new Set<number>();
  for await (const { bytes, at } of chunksOf(path, [[start, size]], false, () => {})) {
    const lines = bytes.subarray(0, bytes.lastIndexOf(NEWLINE) + 1);
    if (lines.length === 0) break;
    for (const hash of hashesIn(lines)) {
      if (!inBlock.has(hash)) added.push(hash * MAX_BLOCKS + block);
      inBlock.add(hash);
    }
    ends[block] = at + lines.length;
    // A block is one chunk, unless the file is too large for that.
    if (ends[block] - start >= size / MAX_BLOCKS) [start, inBlock] = [ends[block++], new Set()];
    if (block === MAX_BLOCKS || index.entries.length / 4 + added.length >= MAX_ENTRIES) break;
  }
  const edges = await edgesOf(path, ends);
  return { size, mtimeMs, edges, ends, entries: withEntries(index.entries, added) };
}

async function edgesOf(path: string, ends: number[]): Promise<number> {
  const end = ends.at(-1) ?? 0;
  const length = Math.min(end, EDGE_BYTES);
  const bytes = Buffer.alloc(2 * length);
  const file = await open(path);
  try {
    await file.read(bytes, 0, length, 0);
    await file.read(bytes, length, length, end - length);
    return crc32(bytes);
  } finally {
    await file.close();
  }
}
