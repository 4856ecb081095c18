// Listens to the diagnostics channels of `console` and pino. No module is patched.
import { listenTo, publishesConsole } from '../../platform/channels.js';
import { captureConsole, CONSOLE_LEVELS } from './console.js';
import { isOwnOutput } from './own-output.js';
import { PINO_CHANNEL, PinoCapture, type PinoEvent } from './pino.js';
import { needsOfficialCopy, noteExporting } from './official.js';
import type { Section } from '../../options/section.js';
import type { Report } from '../../record/problems.js';
import { messageOf } from '../../record/text.js';

export const SOURCES = ['console', 'pino'] as const;

export type Source = (typeof SOURCES)[number];

export function readCapture(options: Section): readonly Source[] {
  return options.list('capture', SOURCES.join(' or '), (name) => SOURCES.includes(name as Source));
}

/** Returns the function that stops them. */
export function startCaptures(
  sources: readonly Source[],
  exportsOtlp: boolean,
  report: Report,
): () => void {
  const stops: (() => void)[] = exportsOtlp ? [noteExporting()] : [];
  const listen = <T>(channel: string, take: (message: T) => void): void => {
    const listener = (message: unknown): void => {
      try {
        if (!isOwnOutput()) take(message as T);
      } catch (error) {
        report('log_call_failed', `a capture failed: ${messageOf(error)}`, 1, error);
      }
    };
    stops.push(listenTo(channel, listener));
  };

  if (sources.includes('console')) {
    if (!publishesConsole())
      report('configuration', 'console is not captured: this runtime does not publish its calls');
    for (const [method, level] of Object.entries(CONSOLE_LEVELS))
      listen<unknown[]>(`console.${method}`, (args) => captureConsole(level, args));
  }
  if (sources.includes('pino')) {
    const pino = new PinoCapture(() => stops.length > 0 && !needsOfficialCopy());
    listen<PinoEvent>(PINO_CHANNEL, (event) => pino.take(event));
  }
  return () => {
    for (const stop of stops.splice(0)) stop();
  };
}
