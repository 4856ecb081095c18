import * as text from '../text/pretty.lazy.js';
import type { Output } from '../../record/output.js';
import type { Report } from '../../record/problems.js';
import { isBuildingSnapshot } from '../../platform/runtime.js';
import { StandardStream } from '../lines/descriptor.js';
import { LineOutput } from './line-output.js';
import { LineEncoder } from './line-encoder.js';
import type { FormatName, LineStream } from './types.js';
import { LogFile } from '../lines/log-file.js';
import type { Rotation } from '../lines/rotation.js';
import { StreamOutput, type LineFormat } from './stream-output.js';

export interface NdjsonConfig {
  readonly path?: string;
  readonly stream?: LineStream;
  readonly format?: FormatName;
  readonly pretty?: boolean;
  readonly rotation?: Rotation;
}

export function createLineOutput(config: NdjsonConfig, report: Report): Output {
  if (config.path !== undefined) {
    const file = new LogFile(config.path, config.rotation, report);
    return new LineOutput(file, formatOf(config, false), report);
  }
  const stream = config.stream ?? process.stdout;
  const format = formatOf(config, stream.isTTY === true);
  const name = stream === process.stdout ? 'stdout' : stream === process.stderr && 'stderr';
  // A Windows console is not a byte stream, and a snapshot can keep no descriptor.
  return name && !(stream.isTTY && process.platform === 'win32') && !isBuildingSnapshot()
    ? new LineOutput(new StandardStream(name), format, report, process[name])
    : new StreamOutput(stream, format, report);
}

function formatOf({ format, pretty }: NdjsonConfig, isTerminal: boolean): LineFormat {
  const encoder = new LineEncoder(format ?? 'bunyan');
  if (!(pretty ?? (isTerminal && format === undefined))) return { encoder, prettify: undefined };
  const { inColour, plain, prettyLine, wantsColour } = text;
  const paint = wantsColour(isTerminal) ? inColour : plain;
  return { encoder, prettify: (record) => prettyLine(record, paint) };
}
