import type { OutputLevels, Size } from '../../options/types.js';
import type { Period } from '../lines/rotation.js';

export interface RotateOptions {
  /** Start a new file before this one would pass the size. */
  size?: Size;
  /** Start a new file in each UTC period. */
  period?: Period;
  /** Old files to keep, as `path.1` (the newest) and on. Default 10. */
  count?: number;
}

export type FormatName = 'bunyan' | 'gcp' | 'ecs' | 'aws';

export interface NdjsonOptions extends OutputLevels {
  /** The keys of a JSON line. Default `LOGFERRY_FORMAT`, or `bunyan`. */
  format?: FormatName;
  /** A file to append to. */
  path?: string | URL;
  /** A stream to write to. With neither this nor `path`, stdout. */
  stream?: LineStream;
  /** Readable text in place of JSON. Default: true on a terminal, unless a format is named. */
  pretty?: boolean;
  rotate?: RotateOptions;
}

/** A Node.js Writable, or anything with a `write` method. */
export interface LineStream {
  // oxlint-disable-next-line no-explicit-any -- a line, or an object for an object-mode stream
  write(chunk: any): unknown;
  on?(event: 'error', listener: (error: unknown) => void): unknown;
  readonly writable?: boolean;
  readonly writableLength?: number;
  readonly writableObjectMode?: boolean;
  readonly destroyed?: boolean;
  readonly errored?: unknown;
  readonly isTTY?: boolean;
}
