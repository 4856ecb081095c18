import { closeSync, fsyncSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { StandardStream, type Descriptor } from '../../outputs/lines/descriptor.js';
import { LogFile } from '../../outputs/lines/log-file.js';
import type { Report } from '../../record/problems.js';
import type { DestinationOptions } from './types.js';

/** `dest` is a path or a file descriptor. Throws if the file cannot be opened. */
export function openDescriptor(
  dest: string | number,
  options: DestinationOptions,
  report: Report,
): Descriptor {
  const { append = true, mkdir, mode, fsync = false } = options;
  if (dest === 1 || dest === 2) return new StandardStream(dest === 1 ? 'stdout' : 'stderr');
  if (typeof dest === 'number') return new OpenFile(dest, fsync);
  if (mkdir) mkdirSync(dirname(dest), { recursive: true });
  const fd = openSync(dest, append ? 'a' : 'w', mode);
  if (fsync) return new OpenFile(fd, true);
  try {
    return new LogFile(dest, undefined, report);
  } finally {
    closeSync(fd);
  }
}

class OpenFile implements Descriptor {
  readonly name: string;

  constructor(
    private readonly fd: number,
    private readonly syncs: boolean,
  ) {
    this.name = `file descriptor ${fd}`;
  }

  write(bytes: Buffer, start: number, end: number): number {
    const written = writeSync(this.fd, bytes, start, end - start);
    if (this.syncs) fsyncSync(this.fd);
    return written;
  }

  reopen(): void {}

  close(): void {
    closeSync(this.fd);
  }
}
