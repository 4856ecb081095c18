import { lstatSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** What a process says first. It sends records once the viewer has answered with any byte. */
export interface Greeting {
  readonly pid: number;
  /** The service, the process title and the script. */
  readonly names: readonly string[];
}

/** Throws unless the folder is ours alone: its mode is all that keeps other users out. */
export function socketFolder(): string {
  const uid = process.geteuid?.();
  if (uid === undefined) throw new Error('live viewing needs Unix sockets');
  const folder = join(tmpdir(), `logferry-live-${uid}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = lstatSync(folder);
  if (!stats.isDirectory() || stats.uid !== uid || stats.mode & 0o077)
    throw new Error(`${folder} is not a folder that only this user can open`);
  return folder;
}
