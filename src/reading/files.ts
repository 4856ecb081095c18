import { existsSync, readdirSync, statSync } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Bytes } from './bytes.js';

const CHUNK_BYTES = 128 * 1024;
const POLL_MS = 100;
const MAX_FOLDER_DEPTH = 5;
const LOG_FILE = /\.(?:log|ndjson|jsonl?|txt)(?:\.\d+)?(?:\.gz)?$/i;

/** `path` and its rotated copies, oldest first. */
export function rotatedFiles(path: string): string[] {
  const files = existsSync(path) ? [path] : [];
  for (let age = existsSync(`${path}.0`) ? 0 : 1; existsSync(`${path}.${age}`); age++)
    files.unshift(`${path}.${age}`);
  return files;
}

/** The log files below a folder, oldest first as far as names tell. Links are not followed. */
export function filesIn(folder: string, depth = 0): string[] {
  if (depth > MAX_FOLDER_DEPTH || !existsSync(folder)) return [];
  const rank = (name: string): [string, number] => {
    const [, base, age] = /^(.*?)(?:\.(\d+))?(?:\.gz)?$/s.exec(name)!;
    return [base, age === undefined ? 1 : -Number(age)];
  };
  return readdirSync(folder, { withFileTypes: true })
    .map((entry) => ({ entry, order: rank(entry.name) }))
    .toSorted(({ order: a }, { order: b }) => (a[0] === b[0] ? a[1] - b[1] : a[0] < b[0] ? -1 : 1))
    .flatMap(({ entry }) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return filesIn(path, depth + 1);
      return entry.isFile() && LOG_FILE.test(entry.name) ? [path] : [];
    });
}

async function* bytesOf(
  file: FileHandle,
  staysOpen: (read: number) => boolean | Promise<boolean>,
): Bytes {
  let read = 0;
  let isLastPass = false;
  for (;;) {
    const { buffer, bytesRead } = await file.read(
      Buffer.allocUnsafe(CHUNK_BYTES),
      0,
      CHUNK_BYTES,
      null,
    );
    read += bytesRead;
    if (bytesRead > 0) yield buffer.subarray(0, bytesRead);
    else if (isLastPass) return;
    // Lines may have been added just before the file was moved.
    else isLastPass = !(await staysOpen(read));
  }
}

/** The bytes of `path`. With `follow`, those of each file that then takes its place, without end. */
export async function* generationsOf(path: string, follow: boolean): AsyncIterable<Bytes> {
  for (let next: string | undefined = path; next !== undefined;) {
    const file: FileHandle = await open(next);
    try {
      const opened = await file.stat();
      const isOpened = (name: string): boolean =>
        statSync(name, { throwIfNoEntry: false })?.ino === opened.ino;
      yield bytesOf(file, async (read) => {
        if (!follow || !opened.isFile()) return false;
        const current = statSync(path, { throwIfNoEntry: false });
        if (current && (current.ino !== opened.ino || current.size < read)) return false;
        await sleep(POLL_MS);
        return true;
      });
      // Several rotations may have passed.
      const files = rotatedFiles(path);
      const index = files.findIndex(isOpened);
      next =
        follow && opened.isFile()
          ? ((index < 0 ? undefined : files[index + 1]) ?? path)
          : undefined;
    } finally {
      await file.close();
    }
  }
}
