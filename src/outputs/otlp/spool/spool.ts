import {
  closeSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
  writevSync,
  type Stats,
} from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { now } from '../../../platform/runtime.js';
import type { Report } from '../../../record/problems.js';
import { messageOf } from '../../../record/text.js';
import {
  FORMAT_VERSION,
  FRAME_HEAD_BYTES,
  frameHead,
  readFrames,
  type Contents,
} from './frames.js';
import { isDead, newOwner, OWNER_PATTERN } from './owner.js';

const SUFFIX = `.v${FORMAT_VERSION}.spool`;
const BATCH_FILE = new RegExp(String.raw`^\d+-\d+\.(${OWNER_PATTERN})\.v${FORMAT_VERSION}\.spool$`);
const OWNER_FILE = new RegExp(String.raw`^(${OWNER_PATTERN})\.owner$`);

/** No batch is this large, so such a file is not read. */
const MAX_FILE_BYTES = 64 * 1024 * 1024;

/** A file takes at least a block, which also bounds the number of files. */
const BLOCK_BYTES = 4096;

/** How long a failed disk is left alone. */
const REST_MS = 1000;

export interface SpoolConfig {
  readonly path: string;
  readonly maxBytes: number;
}

/** One batch on disk. */
export interface SpoolFile {
  readonly path: string;
  size: number;
  /** How much of the batch it holds so far. */
  savedBytes: number;
  savedCount: number;
}

/**
 * A folder with one file for each undelivered batch. A file's name says who owns it, and a rename
 * takes it over, so processes share the folder without a lock.
 */
export class Spool {
  readonly #folder: string;
  readonly #maxBytes: number;
  readonly #report: Report;
  #owner = newOwner();
  #registered = false;
  #sequence = 0;
  #ownBytes = 0;
  #othersBytes = 0;
  #restUntil = 0;
  /** Files of dead owners as of the last scan, newest first. */
  #orphans: { name: string; size: number }[] = [];

  constructor({ path, maxBytes }: SpoolConfig, report: Report) {
    this.#folder = resolve(path);
    this.#maxBytes = maxBytes;
    this.#report = report;
  }

  get bytes(): number {
    return this.#ownBytes;
  }

  /** Without this file, our batches are for anyone to take. */
  get ownerPath(): string {
    return join(this.#folder, `${this.#owner}.owner`);
  }

  get hasOrphans(): boolean {
    return this.#orphans.length > 0;
  }

  /** Renews our lease, and looks at what others hold or have left. */
  scan(): void {
    try {
      this.#register();
      const names = readdirSync(this.#folder).toSorted().toReversed();
      const verdicts = new Map([[this.#owner, false]]);
      const hasDied = (owner: string): boolean => {
        if (!verdicts.has(owner)) {
          verdicts.set(owner, isDead(owner, this.#stat(`${owner}.owner`)?.mtimeMs));
        }
        return verdicts.get(owner)!;
      };
      this.#orphans = [];
      this.#othersBytes = 0;
      for (const name of names) {
        const owner = (BATCH_FILE.exec(name) ?? OWNER_FILE.exec(name))?.[1];
        const stats = owner && owner !== this.#owner ? this.#stat(name) : undefined;
        // Another user's file in a shared folder is not ours to send.
        if (!owner || !stats?.isFile() || stats.uid !== (process.geteuid?.() ?? stats.uid))
          continue;
        if (name.endsWith(SUFFIX)) {
          this.#othersBytes += BLOCK_BYTES + stats.size;
          if (hasDied(owner) && stats.size <= MAX_FILE_BYTES)
            this.#orphans.push({ name, size: stats.size });
        } else if (hasDied(owner)) {
          rmSync(join(this.#folder, name), { force: true });
        }
      }
    } catch (error) {
      this.#failed(error);
    }
  }

  /** Appends what `file` lacks of the batch. Returns the file, if there is one by now. */
  save(file: SpoolFile | undefined, batch: Buffer, count: number): SpoolFile | undefined {
    const payload = batch.subarray(file?.savedBytes ?? 0);
    if (payload.length === 0 || now() < this.#restUntil) return file;
    const size = FRAME_HEAD_BYTES + payload.length;
    if (this.#ownBytes + this.#othersBytes + size + (file ? 0 : BLOCK_BYTES) > this.#maxBytes) {
      this.#report(
        'spool_failed',
        `the spool at ${this.#folder} is full, so records wait in memory only`,
      );
      return file;
    }
    let target = file;
    let fd: number | undefined;
    try {
      if (!this.#registered) this.#register();
      const path = file?.path ?? this.newPath();
      fd = openSync(path, file ? 'a' : 'ax', 0o600);
      target ??= this.#track(path, 0);
      const written = writevSync(fd, [frameHead(payload, count - target.savedCount), payload]);
      target.size += written;
      this.#ownBytes += written;
      if (written < size) throw new Error('the disk is full');
      target.savedBytes = batch.length;
      target.savedCount = count;
    } catch (error) {
      this.#failed(error);
    } finally {
      if (fd !== undefined) closeSync(fd);
    }
    return target;
  }

  /** Throws if the file cannot be read. */
  read(file: SpoolFile): Contents {
    const contents = readFrames(readFileSync(file.path));
    if (contents.damaged > 0) {
      this.#report('spool_failed', `skipped ${contents.damaged} damaged bytes of ${file.path}`);
    }
    return contents;
  }

  /** Takes over the oldest file that a dead process left. */
  claim(): { file: SpoolFile; contents: Contents } | undefined {
    for (let orphan = this.#orphans.pop(); orphan; orphan = this.#orphans.pop()) {
      this.#othersBytes -= BLOCK_BYTES + orphan.size;
      const path = this.newPath(parseInt(orphan.name));
      try {
        renameSync(join(this.#folder, orphan.name), path);
        const file = this.#track(path, orphan.size);
        const contents = this.read(file);
        file.savedBytes = contents.bytes.length;
        file.savedCount = contents.count;
        if (contents.count > 0) return { file, contents };
        this.remove(file);
      } catch (error) {
        // No such file: another process was quicker.
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT') this.#failed(error);
      }
    }
    return undefined;
  }

  remove(file: SpoolFile): void {
    this.#ownBytes -= BLOCK_BYTES + file.size;
    this.delete(file.path);
  }

  /** Takes the batches of an owner that still lives, given its `.owner` file. */
  takeFrom(ownerPath: string): void {
    const [owner, nobody] = [basename(ownerPath, '.owner'), newOwner()];
    try {
      for (const name of readdirSync(this.#folder)) {
        if (BATCH_FILE.exec(name)?.[1] === owner)
          renameSync(join(this.#folder, name), join(this.#folder, name.replace(owner, nobody)));
      }
    } catch (error) {
      this.#failed(error);
    }
    this.delete(ownerPath);
    this.scan();
  }

  /** The other side of `takeFrom`. */
  letGo(): void {
    this.#ownBytes = 0;
    this.#registered = false;
  }

  /** Leaves our files to whoever comes next. Anything saved later is under a new name. */
  release(): void {
    if (this.#registered) this.delete(this.ownerPath);
    this.#registered = false;
    this.#orphans = [];
    this.#owner = newOwner();
  }

  #register(): void {
    mkdirSync(this.#folder, { recursive: true, mode: 0o700 });
    // Empty, so that it can be renewed on a full disk.
    writeFileSync(this.ownerPath, '', { mode: 0o600 });
    this.#registered = true;
  }

  newPath(time = Date.now()): string {
    const sequence = String(this.#sequence++).padStart(9, '0');
    return join(this.#folder, `${time}-${sequence}.${this.#owner}${SUFFIX}`);
  }

  #track(path: string, size: number): SpoolFile {
    this.#ownBytes += BLOCK_BYTES + size;
    return { path, size, savedBytes: 0, savedCount: 0 };
  }

  #stat(name: string): Stats | undefined {
    return lstatSync(join(this.#folder, name), { throwIfNoEntry: false });
  }

  delete(path: string): void {
    try {
      rmSync(path, { force: true });
    } catch (error) {
      this.#failed(error);
    }
  }

  #failed(error: unknown): void {
    this.#registered = false;
    this.#restUntil = now() + REST_MS;
    const problem = `cannot use the spool at ${this.#folder}, so records wait in memory only`;
    this.#report('spool_failed', `${problem}: ${messageOf(error).split(',')[0]}`, 0, error);
  }
}

/** The batch files in a folder, oldest first. */
export function listSpool(folder: string): { name: string; pid: string; isLive: boolean }[] {
  return readdirSync(folder)
    .toSorted()
    .flatMap((name) => {
      const owner = BATCH_FILE.exec(name)?.[1];
      if (!owner) return [];
      const touchedAt = lstatSync(join(folder, `${owner}.owner`), {
        throwIfNoEntry: false,
      })?.mtimeMs;
      return { name, pid: owner.split('-')[1], isLive: !isDead(owner, touchedAt) };
    });
}
