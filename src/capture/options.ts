import type { Environment } from '../options/environment.js';
import type { Section } from '../options/section.js';

export const SOURCES = ['console', 'stdio', 'pino', 'requests'] as const;

export type Source = (typeof SOURCES)[number];

export interface CaptureSettings {
  readonly sources: readonly Source[];
  /** Lines of stdout and stderr that do not read as log lines are shipped too. */
  readonly takesAllLines: boolean;
}

const STDIO_VARIABLE = 'LOGFERRY_CAPTURE_STDIO';

export function readCapture(options: Section, env: Environment): CaptureSettings {
  return {
    sources: options.list('capture', `one of ${SOURCES.join(', ')}`, (name) =>
      SOURCES.includes(name as Source),
    ),
    takesAllLines: env.text(STDIO_VARIABLE)?.toLowerCase() === 'all',
  };
}

/** Under `logferry/register`: all that no variable turns off. */
export function sourcesFrom(env: Environment): Source[] {
  return SOURCES.filter((source) =>
    source === 'stdio'
      ? env.choice(STDIO_VARIABLE, ['true', 'false', 'all']) !== 'false'
      : (env.flag(`LOGFERRY_CAPTURE_${source.toUpperCase()}`) ?? true),
  );
}
