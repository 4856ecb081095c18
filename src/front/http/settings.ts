import { Section } from '../../options/section.js';
import { holdFrom } from '../../core/globals.js';
import { DEBUG, INFO } from '../../record/levels.js';
import { createLogger } from '../bunyan/logger.js';
import { extensionOf, type LoggerExtension } from '../extension.js';
import { ThreadSchema } from '../threads/schema.js';
import type { HoldLimits } from './held-records.js';
import { ID_HEADER } from './request-scope.js';
import type { DebugOnFailureOptions, RequestLoggerOptions, RequestSummary } from './types.js';

const KEYS = [
  'logger',
  'idHeader',
  'generateId',
  'echoId',
  'start',
  'skip',
  'level',
  'message',
  'fields',
  'requestHeaders',
  'responseHeaders',
  'bodies',
  'secrets',
  'timeLevel',
  'thread',
  'timeout',
  'debugOnFailure',
];
const KIB = 1024;

/** Of any server's request. */
export type Summary = RequestSummary<unknown, unknown>;

export type HeaderChoice = true | readonly string[] | undefined;

export interface RequestSettings extends Pick<
  RequestLoggerOptions<unknown, unknown>,
  'generateId' | 'echoId' | 'start' | 'skip' | 'level' | 'message' | 'fields'
> {
  readonly logger: LoggerExtension;
  readonly idHeader: string | undefined;
  readonly requestHeaders: HeaderChoice;
  readonly responseHeaders: HeaderChoice;
  /** 0: not logged. */
  readonly requestBodyBytes: number;
  readonly responseBodyBytes: number;
  readonly secrets: readonly string[];
  readonly timeLevel: number;
  readonly schema: ThreadSchema;
  readonly locatesNotes: boolean;
  readonly timeout: number;
  readonly hold: (HoldLimits & Pick<DebugOnFailureOptions<unknown, unknown>, 'when'>) | undefined;
}

export function readRequestSettings(caller: string, given: unknown): RequestSettings {
  const options = new Section(caller, given ?? {}, KEYS);
  const optIn = (key: string, known: string[]): Section | undefined =>
    options.get(key) === undefined ? undefined : options.switchable(key, known);
  const names = (key: string): string[] =>
    options
      .list<string>(key, 'a name', (name) => typeof name === 'string')
      .map((name) => name.toLowerCase());
  const headers = (key: string): HeaderChoice =>
    Array.isArray(options.get(key)) ? names(key) : options.flag(key) || undefined;
  const bodies = optIn('bodies', ['request', 'response', 'maxBytes']);
  const bodyBytes = (side: string, other: string): number => {
    const wanted = bodies && (bodies.flag(side) ?? bodies.flag(other) !== true);
    return wanted ? (bodies.size('maxBytes', 1, 1024 * KIB) ?? 8 * KIB) : 0;
  };
  const hold = optIn('debugOnFailure', ['level', 'maxRecords', 'maxBytes', 'when']);
  const thread = options.section('thread', ['groups', 'types', 'src']);
  const settings: RequestSettings = {
    logger: extensionOf(
      options.checked('logger', 'a logger from createLogger', (given) => !!extensionOf(given)) ??
        createLogger({ name: 'http' }),
    )!,
    idHeader:
      options.get('idHeader') === false
        ? undefined
        : (options
            .checked<string>(
              'idHeader',
              'a header name',
              (name) => typeof name === 'string' && /^[\w-]+$/.test(name),
            )
            ?.toLowerCase() ?? ID_HEADER),
    generateId: options.callback('generateId'),
    echoId: options.flag('echoId'),
    start: options.flag('start'),
    skip:
      typeof options.get('skip') === 'function'
        ? options.callback('skip')
        : options.list<string>(
            'skip',
            'a path or a RegExp',
            (path) => typeof path === 'string' || path instanceof RegExp,
          ),
    level: options.callback('level'),
    message: options.callback('message'),
    fields: options.callback('fields'),
    requestHeaders: headers('requestHeaders'),
    responseHeaders: headers('responseHeaders'),
    requestBodyBytes: bodyBytes('request', 'response'),
    responseBodyBytes: bodyBytes('response', 'request'),
    secrets: names('secrets'),
    timeLevel: options.recordLevel('timeLevel') ?? INFO,
    schema: new ThreadSchema(thread),
    locatesNotes: thread.flag('src') ?? false,
    timeout: options.delay('timeout', 1) ?? 120_000,
    hold: hold && {
      level: hold.recordLevel('level') ?? DEBUG,
      maxRecords: hold.integer('maxRecords', 1, 100_000) ?? 200,
      maxBytes: hold.size('maxBytes', KIB) ?? 256 * KIB,
      when: hold.callback('when'),
    },
  };
  if (settings.hold) holdFrom(settings.hold.level);
  return settings;
}
