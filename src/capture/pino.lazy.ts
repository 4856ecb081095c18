// The lines that pino publishes as it finishes them.
import type { Severity } from '../front/foreign.js';
import { SENDS_ITSELF, sendLine, severityOfPino, type PinoKeys } from '../front/pino/records.js';
import { uncaptureCalls } from '../front/uncaptured.js';
import type { Copies } from './copies.js';
import type { CaptureHost } from './host.js';

const SYMBOLS = [
  'messageKey',
  'errorKey',
  'nestedKey',
  'lsCache',
  'chindings',
  'stream',
  'hooks',
] as const;

type Symbols = Record<(typeof SYMBOLS)[number], symbol>;

interface PinoLogger {
  readonly levels: { readonly labels: Record<number, string> };
  readonly [key: symbol]: unknown;
}

export interface PinoEvent {
  readonly instance: PinoLogger;
  readonly arguments: { readonly 2: number; readonly 3: string };
  /** Absent if a serializer threw. */
  readonly result?: string;
}

interface Settings {
  readonly keys: PinoKeys;
  /** pino runs this hook only later, and apps hide secrets with it. */
  readonly streamWrite: ((line: string) => string) | undefined;
  readonly severities: Record<number, Severity>;
}

/** A multistream has `streams`. */
interface Destination {
  readonly streams?: StreamEntry[];
  readonly _otelLogger?: unknown;
}

interface StreamEntry {
  readonly level: number;
  readonly stream?: Destination;
}

const NOWHERE: Destination & { write(): void } = { write() {} };

function isOfficial({ stream }: StreamEntry): boolean {
  return stream?._otelLogger !== undefined;
}

/** False if a multistream's own levels keep the line from being written anywhere. */
function takes({ streams }: Destination, level: number): boolean {
  if (!Array.isArray(streams) || streams.length === 0) return true;
  return streams.some(
    (entry) =>
      !(level < entry.level) && entry.stream !== NOWHERE && takes(entry.stream ?? {}, level),
  );
}

export class PinoCapture {
  /** Each copy of pino has its own. These are of the copy that logged last. */
  #symbols: Symbols | undefined;

  readonly #settings = new WeakMap<object, Settings>();
  /** Each destination that has been seen, and whether it is code that may print. */
  readonly #mayPrint = new WeakMap<object, boolean>();
  /** The destination that pino is about to give a line that has been sent. */
  #next: object | undefined;

  /**
   * `replacesOfficial` says whether the official instrumentation's copy is not needed. `copies` is
   * there if what is printed is captured too.
   */
  constructor(
    private readonly host: CaptureHost,
    private readonly replacesOfficial: () => boolean,
    private readonly copies: Copies | undefined,
  ) {}

  take({ instance, arguments: { 2: level, 3: time }, result }: PinoEvent): void {
    if (result === undefined || instance[SENDS_ITSELF]) return;
    const symbols = this.#symbolsOf(instance);
    const stream = instance[symbols.stream] as Destination;
    if (!takes(stream, level)) return;
    const heads = instance[symbols.lsCache] as Record<number, string>;
    const { keys, streamWrite, severities } = this.#settingsOf(instance, heads, symbols);
    const severity = (severities[level] ??= severityOfPino(level, instance.levels.labels[level]));
    const line = streamWrite ? streamWrite(result) : result;
    const hasHead = line === result || line.startsWith(heads[level] + time);
    const start = hasHead ? heads[level].length + time.length : 0;
    if (sendLine(line, start, instance[symbols.chindings] as string, keys, severity))
      this.host.counts.pino++;
    this.#muteOfficial(stream);
    this.#next = stream;
    if (this.copies && (this.#mayPrint.get(stream) ?? this.#watch(stream)))
      this.copies.addPinoLine(line);
  }

  /** A logger shares its `heads`, the starts of its lines, with its children. */
  #settingsOf(instance: PinoLogger, heads: object, symbols: Symbols): Settings {
    let settings = this.#settings.get(heads);
    if (!settings) {
      const [messageKey, errorKey, nestedKey] = [
        symbols.messageKey,
        symbols.errorKey,
        symbols.nestedKey,
      ].map((key) => instance[key] as string);
      const { streamWrite } = instance[symbols.hooks] as Settings;
      settings = { keys: { messageKey, errorKey, nestedKey }, streamWrite, severities: {} };
      this.#settings.set(heads, settings);
    }
    return settings;
  }

  /** What a destination prints of a line, at once or through a pipe, is no second record. */
  #watch(stream: object): boolean {
    const mayPrint = !/^(?:SonicBoom|ThreadStream)$/.test(stream.constructor?.name);
    this.#mayPrint.set(stream, mayPrint);
    if (!mayPrint || stream === process.stdout || stream === process.stderr) return mayPrint;
    uncaptureCalls(stream, 'write', () => {
      const isSent = this.#next === stream;
      this.#next = undefined;
      return isSent;
    });
    uncaptureCalls(stream, 'emit', (event) => event === 'data');
    return true;
  }

  /** instrumentation-pino adds a stream to each logger, which would send the line again. */
  #muteOfficial({ streams }: Destination): void {
    const entry = Array.isArray(streams) ? streams.find(isOfficial) : undefined;
    if (!entry || !this.replacesOfficial()) return;
    const official = entry.stream;
    Object.defineProperty(entry, 'stream', {
      get: () => (this.replacesOfficial() ? NOWHERE : official),
      configurable: true,
    });
  }

  #symbolsOf(instance: PinoLogger): Symbols {
    if (this.#symbols && this.#symbols.messageKey in instance) return this.#symbols;
    const byName = new Map<string | undefined, symbol>();
    for (let link: object | null = instance; link; link = Object.getPrototypeOf(link))
      for (const symbol of Object.getOwnPropertySymbols(link))
        byName.set(symbol.description, symbol);
    const found = SYMBOLS.map((name) => [name, byName.get(`pino.${name}`)]);
    return (this.#symbols = Object.fromEntries(found) as Symbols);
  }
}
