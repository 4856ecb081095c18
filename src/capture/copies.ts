// Knows a printed line whose call has a record already, from a richer source.
import { singleton } from '../core/globals.js';
import { foreignProvider, ownProvider } from '../front/otel/registration.js';
import type { ApiLoggerProvider } from '../record/logs-api.js';
import { withoutColour } from '../record/text.js';
import type { Stop } from './host.js';
import type { Reading } from './reader.lazy.js';

/** pino's last lines are remembered, for a destination that prints them later. */
const MAX_PINO_LINES = 1024;
const MAX_PINO_LINE = 16 * 1024;

/** The scopes of the official instrumentations of bunyan, winston, pino and console. */
const OFFICIAL_SCOPE = /^@opentelemetry\/(?:winston-transport|instrumentation-)/;

/** A provider is watched once and for good, since its loggers outlive a pipeline. */
const official = singleton('official records', () => ({
  watched: new WeakSet<ApiLoggerProvider>(),
  isInUse: false,
  listener: undefined as ((message: string) => void) | undefined,
}));

export class Copies {
  readonly #pinoLines: string[] = [];
  #pinoCount = 0;
  #lastPinoLine = '';
  /** The message of an official record that came before its line, if it has one. */
  #officialMessage: string | undefined;
  #last = { text: '', source: '' };

  /** An official instrumentation may yet send the record of a line. */
  get hasOfficial(): boolean {
    return official.isInUse;
  }

  /** `dropLine` gets the message of each official record, and says whether it had the line. */
  watchOfficial(dropLine: (message: string) => boolean): Stop {
    for (const provider of [ownProvider(), foreignProvider()])
      if (provider && !official.watched.has(provider)) watchProvider(provider);
    const listener = (message: string): void => {
      if (dropLine(message)) return;
      if (this.#officialMessage === undefined)
        queueMicrotask(() => (this.#officialMessage = undefined));
      this.#officialMessage = message;
    };
    official.listener = listener;
    return () => void (official.listener === listener && (official.listener = undefined));
  }

  addPinoLine(line: string): void {
    this.#lastPinoLine = line;
    if (line.length <= MAX_PINO_LINE) this.#pinoLines[this.#pinoCount++ % MAX_PINO_LINES] = line;
  }

  isPinoLine(text: string): boolean {
    const isSame = (line: string): boolean =>
      line.length > text.length && line.length <= text.length + 2 && line.startsWith(text);
    return text[0] === '{' && (isSame(this.#lastPinoLine) || this.#pinoLines.some(isSame));
  }

  isCopy(text: string, source: string, { time, record }: Reading): boolean {
    const [message, last] = [this.#officialMessage, this.#last];
    this.#officialMessage = undefined;
    if (message !== undefined && this.shows(text, message)) return true;
    // A logger with a stream for errors and one for everything prints an error on both.
    const isOnBoth = text === last.text && source !== last.source && source !== 'console';
    this.#last = { text: record && time && !isOnBoth && source !== 'console' ? text : '', source };
    return isOnBoth;
  }

  /** Whether a line has this message in it, as text or as JSON. */
  shows(text: string, message: string): boolean {
    const [firstLine] = withoutColour(message).trim().split('\n', 1);
    return text.includes(firstLine) || text.includes(JSON.stringify(firstLine).slice(1, -1));
  }
}

function watchProvider(provider: ApiLoggerProvider): void {
  official.watched.add(provider);
  const getLogger = provider.getLogger.bind(provider);
  provider.getLogger = (name, ...rest) => {
    const logger = getLogger(name, ...rest);
    if (!OFFICIAL_SCOPE.test(name)) return logger;
    official.isInUse = true;
    return {
      enabled: (options) => logger.enabled?.(options) ?? true,
      emit(record) {
        official.listener?.(typeof record?.body === 'string' ? record.body : '');
        logger.emit(record);
      },
    };
  };
}
