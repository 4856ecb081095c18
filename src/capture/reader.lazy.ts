// Reads printed text as `logferry ship` does.
import type { Overrides } from '../core/call.js';
import { recognise } from '../reading/dialects.js';
import type { Entry } from '../reading/entry.js';
import { parseLine } from '../reading/parse.js';
import { entryOfText, headOf } from '../reading/plain-text.js';
import { TextWithStack } from '../reading/joining/stacks.js';
import { partsOf } from '../reading/to-otel.js';
import { millisOf } from '../record/time.js';
import { isBag, type Bag } from '../record/values/kinds.js';
import { valuesIn } from './inspected.js';

/** A line, as far as it could be read. */
export interface Reading {
  /** It is a record, or text that begins as a log line does. */
  readonly isLog: boolean;
  readonly severityNumber?: number;
  readonly severityText?: string;
  readonly isLevelGuessed?: boolean;
  /** In epoch milliseconds. Undefined unless the line says it beyond doubt. */
  readonly time?: number;
  /** For text. It takes the lines that belong below it. */
  readonly lines?: TextWithStack;
  /** For a record. */
  readonly record?: {
    readonly logger: string | undefined;
    readonly body: unknown;
    readonly fields: Bag;
    readonly eventName: Overrides['eventName'];
    readonly spanContext: { traceId: string; spanId: string; traceFlags: number } | undefined;
  };
}

/** `text` has no colours. `coloured` is the same as it was printed. */
export function read(text: string, coloured: string): Reading {
  return readRecord(text) ?? readText(text, coloured);
}

export function readRecord(text: string): Reading | undefined {
  const { entries, object, prefix } = parseLine(text);
  // A list of several is data that happens to have times and messages in it.
  if (entries.length === 1) return ofEntry(entries[0]);
  // winston prints an Error with nothing but its level, unless a format adds the rest.
  const lone = prefix === '' && typeof object?.level === 'string' && recognise(object, 1);
  return lone && !lone.isLevelGuessed && entries.length === 0 ? ofEntry(lone) : undefined;
}

/** A record as `util.inspect` shows it, which winston's `prettyPrint` writes. */
export function readInspectedRecord(text: string): Reading | undefined {
  const [shown] = valuesIn(text);
  const isWhole = shown?.start === 0 && shown.end === text.length && isBag(shown.value);
  const entry = isWhole ? recognise(shown.value as Bag) : undefined;
  return entry && !entry.isLevelGuessed ? ofEntry(entry) : undefined;
}

function readText(text: string, coloured: string): Reading {
  const head = headOf(coloured);
  const entry = entryOfText(text, head);
  const { severityNumber, severityText, isLevelGuessed } = entry;
  const lines = new TextWithStack(text, head);
  const time = timeOf(entry);
  return { isLog: head.isLog, severityNumber, severityText, isLevelGuessed, time, lines };
}

function ofEntry(entry: Entry): Reading {
  const { severityNumber, severityText, body, attributes, eventName, spanContext } =
    entry.otel ?? partsOf(entry);
  const { name, hostname, pid } = entry.line;
  const logger = typeof name === 'string' && name !== '' ? name : undefined;
  const fields: Bag = attributes;
  if (hostname !== undefined) fields.hostname = hostname;
  if (pid !== undefined) fields.pid = pid;
  return {
    isLog: true,
    severityNumber,
    severityText,
    isLevelGuessed: entry.isLevelGuessed && entry.severityNumber === undefined,
    time: timeOf(entry),
    record: { logger, body, fields, eventName, spanContext },
  };
}

function timeOf({ exactTime, line, isTimeLocal }: Entry): number | undefined {
  if (isTimeLocal) return undefined;
  return exactTime ? millisOf(exactTime) : Date.parse(line.time ?? '') || undefined;
}
