// Makes records of what was printed, through a console or straight to stdout or stderr.
import type { CoreLogger, Origin, Overrides } from '../core/call.js';
import type { PendingCall } from '../core/globals.js';
import { defer } from '../core/pending.js';
import { isStack } from '../front/foreign.js';
import { NamedLoggers } from '../front/named-loggers.js';
import { dropHost } from '../front/pino/records.js';
import type { StreamName } from '../platform/stdio.js';
import { INFO, levelOfSeverity, WARN } from '../record/levels.js';
import { withoutColour } from '../record/text.js';
import { exactTimesOf, toHrTime } from '../record/time.js';
import { toTraceIds } from '../record/trace.js';
import type { Bag } from '../record/values/kinds.js';
import * as shown from './arguments.lazy.js';
import type { Copies } from './copies.js';
import type { CaptureHost } from './host.js';
import * as reader from './reader.lazy.js';

export interface ConsoleCall {
  readonly level: number;
  readonly args: readonly unknown[];
  readonly text: string;
  readonly origin: Origin;
}

/** The text of one record. It may wait until the running code yields, for its stack to follow. */
interface Line extends PendingCall {
  readonly source: 'console' | StreamName;
  readonly text: string;
  readonly reading: reader.Reading | undefined;
  readonly origin: Origin;
  readonly call: ConsoleCall | undefined;
  isDone: boolean;
}

/**
 * Text with none of these signs is no record, and names no time, level or request. So it needs no
 * reader: a bracket, capitals or a label at its start, a time, a pair, a colour or a request.
 */
const MAY_BE_LOG =
  // oxlint-disable-next-line no-control-regex -- a colour starts with ESC
  /^\W{0,20}(?:[{[(]|\P{ASCII}|(?:\w+\.)?[A-Z]{3}|[a-z]+:(?!\/)|npm )|\d[:.]\d\d|\d{6}|\d{4}[-/]\d\d|[=|\x1b]|\[[A-Z]|\{"|[A-Z] (?:[/*]|http)/u;
const HEAD_LENGTH = 600;

const loggers = new NamedLoggers({ quiet: true, printed: true, filtered: true });

export function mayBeLog(text: string): boolean {
  return text.charCodeAt(0) === 0x7b || MAY_BE_LOG.test(text.slice(0, HEAD_LENGTH));
}

export class Printed {
  readonly #sendSafely: (line: Line) => void;
  #held: Line | undefined;

  /** `takesAll`: lines that do not read as log lines are records too. */
  constructor(
    private readonly host: CaptureHost,
    private readonly copies: Copies,
    private readonly takesAll: boolean,
  ) {
    this.#sendSafely = host.guard((line) => this.#send(line));
  }

  /** One call gives one record, whatever it printed. */
  takeCall(call: ConsoleCall): void {
    // Lambda's console makes carriage returns of newlines.
    const coloured = call.text.replace(/\r\n?/g, '\n').replace(/^\n+|\n+$/g, '');
    const text = withoutColour(coloured);
    if (text.trim() === '' || this.copies.isPinoLine(text)) return;
    // Told to use the console, Nest prints a stack with a call of its own.
    if (call.args.length === 1 && isStack(call.args[0]) && this.#addStack('console', text)) return;
    const reading = mayBeLog(coloured) ? reader.read(text, coloured) : undefined;
    this.#take('console', text, reading, call.origin, call);
  }

  /** The lines of one write. `mayBeOneCall`: they may all be one logger's message. */
  takeLines(source: StreamName, lines: string[], origin: Origin, mayBeOneCall: boolean): void {
    if (mayBeOneCall && /^\{(?: |$)/.test(lines[0])) {
      const text = withoutColour(lines.join('\n'));
      const reading = reader.readRecord(text) ?? reader.readInspectedRecord(text);
      if (reading) return this.#take(source, text, reading, origin);
    }
    let isOneMessage = false;
    for (let i = 0; i < lines.length; i++) {
      const text = withoutColour(lines[i]);
      const held = this.#held?.isDone === false ? this.#held : undefined;
      if (held?.source === source && held.reading?.lines?.add(lines[i], isOneMessage)) continue;
      if (text.trim() === '' || text.startsWith('logferry: ') || this.copies.isPinoLine(text))
        continue;
      const reading = this.#read(text, lines[i]);
      if (reading?.isLog || (this.takesAll && !text.includes('\0'))) {
        this.#take(source, text, reading, origin);
        isOneMessage = mayBeOneCall && this.#isOnlyLog(lines, i);
      } else if (i === 0 && this.#addStack(source, withoutColour(lines.join('\n')))) {
        return;
      } else {
        this.#held?.send();
        this.host.counts.passedOver++;
      }
    }
    if (this.host.isExiting()) this.#held?.send();
  }

  /** An official instrumentation has sent a record with this message. */
  dropCopyOf(message: string): boolean {
    const held = this.#held;
    if (!held || held.isDone || !held.reading?.isLog || !this.copies.shows(held.text, message))
      return false;
    return (held.isDone = true);
  }

  flush(): void {
    this.#held?.send();
  }

  #read(text: string, coloured: string): reader.Reading | undefined {
    return this.takesAll || mayBeLog(coloured) ? reader.read(text, coloured) : undefined;
  }

  /** True if line `index` is the first of a write, and no other there reads as a log line. */
  #isOnlyLog(lines: string[], index: number): boolean {
    if (lines.length === 1 || this.takesAll) return false;
    return lines.every((line, i) =>
      i < index ? line === '' : i === index || !this.#read(withoutColour(line), line)?.isLog,
    );
  }

  /** A stack belongs to the warning or the error before it, even if that went to the other stream. */
  #addStack(source: Line['source'], text: string): boolean {
    const held = this.#held;
    if (!held || held.isDone || (held.source === 'console') !== (source === 'console'))
      return false;
    const { severityNumber = 0, lines } = held.reading ?? {};
    return levelOfSeverity(severityNumber) >= WARN && isStack(text) && !!lines?.add(text, true);
  }

  #take(
    source: Line['source'],
    text: string,
    reading: reader.Reading | undefined,
    origin: Origin,
    call?: ConsoleCall,
  ): void {
    this.#held?.send();
    this.#held = undefined;
    if (reading?.isLog && this.copies.isCopy(text, source, reading)) return;
    const line: Line = {
      source,
      text,
      reading,
      origin,
      call,
      isDone: false,
      awaitsMessage: false,
      send: () => this.#sendSafely(line),
    };
    const mayGetStack =
      reading?.lines !== undefined && (!call || levelOfSeverity(reading.severityNumber!) >= WARN);
    const mayWait = !call || !this.host.isExiting();
    if (mayWait && (mayGetStack || (reading?.isLog && this.copies.hasOfficial)))
      defer((this.#held = line));
    else line.send();
  }

  #send(line: Line): void {
    if (line.isDone) return;
    line.isDone = true;
    if (this.#held === line) this.#held = undefined;
    const { source, reading, origin, call } = line;
    const record = reading?.record;
    // A console's method says more than a guess does.
    const named = call && (reading?.isLevelGuessed ?? !reading) ? undefined : reading;
    const level = named ? levelOfSeverity(named.severityNumber ?? 0) : (call?.level ?? INFO);
    const core = loggers.get(record?.logger ?? source).current();
    if (!core.enabled(level)) return;
    const { body, fields } = record ?? this.#partsOf(line, core);
    if (record) dropHost(record.fields);
    this.host.counts[call ? 'console' : 'stdio']++;
    core.emit({
      level,
      body,
      fields,
      origin,
      overrides: reading && {
        severityNumber: named?.severityNumber,
        severityText: named && (named.severityText ?? ''),
        eventName: record?.eventName,
        trace: record?.spanContext && toTraceIds(record.spanContext),
        exactTimes: timesOfLine(reading.time, origin),
      },
    });
  }

  #partsOf({ text: first, reading, call }: Line, core: CoreLogger): Parts {
    const text = withoutColour(reading?.lines?.text ?? first);
    const args = call?.args ?? [];
    const { redacts } = this.host;
    if (!redacts && !args.some((arg) => typeof arg === 'object' && arg)) return { body: text };
    const { body, fields } = shown.readArguments(text, args, (value) => core.redact(value));
    // As an error's message, text is searched for the names in `redact`.
    return { body: redacts ? core.redact({ message: body }).message : body, fields };
  }
}

interface Parts {
  readonly body: unknown;
  readonly fields?: Bag;
}

/** Undefined where the time of the write is as good, or better than one rounded to the second. */
function timesOfLine(printed: number | undefined, { time }: Origin): Overrides['exactTimes'] {
  if (printed === undefined || printed === time) return undefined;
  const isRecent = printed < time && printed > time - 2000;
  if (isRecent && printed % 1000 === 0) return undefined;
  // If the clock moved on just before the write, it was the last call of its millisecond.
  return exactTimesOf(toHrTime(isRecent ? printed + 0.999 : printed));
}
