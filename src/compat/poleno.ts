import { uncaptured } from '../front/uncaptured.js';
import { singleton } from '../core/globals.js';
import { host } from '../platform/runtime.js';
import { isBag, read, type Bag } from '../record/values/kinds.js';
import { Bridge, redacted } from './shared/bridge.js';
import { assign, isoNow, safeJson, type Sink } from './shared/records.js';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error'] as const;

export interface Settings {
  streams: { level: string; stream: Sink }[];
  fastTime: boolean;
  /** Methods take `([params,] msg)`. */
  flipArgs: boolean;
}

export interface Logger extends Record<
  (typeof LEVELS)[number],
  (first?: unknown, second?: unknown) => void
> {
  (name?: string, params?: unknown): Logger;
}

const settings = singleton<Settings>('poleno', () => ({
  streams: [],
  fastTime: false,
  flipArgs: false,
}));

export function configure({
  streams = settings.streams,
  fastTime = settings.fastTime,
  flipArgs = settings.flipArgs,
}: Partial<Settings> = {}): void {
  Object.assign(settings, { streams: [...streams], fastTime, flipArgs });
}

function isErrorLike(value: unknown): value is Error {
  return isBag(value) && Boolean(read(value, 'message') && read(value, 'stack'));
}

function fieldsOf(params: unknown): Bag {
  if (params === undefined) return {};
  if (!isBag(params)) return { data: params };
  return isErrorLike(params) ? { error: params } : assign({}, params);
}

/** A line has only this much of an error. The pipeline gets the error itself. */
function shaped(value: unknown): unknown {
  return isErrorLike(value)
    ? { code: read(value, 'code'), message: value.message, stack: value.stack }
    : value;
}

function printed(fields: Bag): Bag {
  return redacted(
    Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, shaped(value)])),
  );
}

function ship(bridge: Bridge, prints: boolean, level: string, msg: unknown, fields: Bag): void {
  const { error, ...rest } = fields;
  if ('err' in fields) bridge.send(prints, level, msg, fields);
  else if (isErrorLike(msg)) bridge.send(prints, level, undefined, { ...fields, err: msg });
  else bridge.send(prints, level, msg, isErrorLike(error) ? { ...rest, err: error } : fields);
}

function loggerOf(name: string, bound: Bag): Logger {
  const { fastTime, flipArgs } = settings;
  const bridge = new Bridge(String(name));
  const methods = LEVELS.map((level, rank) => [
    level,
    (first: unknown, second: unknown): void => {
      const [msg, params] = flipArgs && second !== undefined ? [second, first] : [first, second];
      const streams = settings.streams.filter((one) =>
        LEVELS.slice(0, rank + 1).includes(one.level as never),
      );
      if (msg === undefined || (streams.length === 0 && !bridge.takes(level))) return;
      const fields = fieldsOf(params);
      ship(bridge, streams.length > 0, level, msg, { ...bound, ...fields });
      if (streams.length === 0) return;
      const line = safeJson({
        time: fastTime ? Date.now() : isoNow(),
        hostname: host.name,
        pid: String(host.pid),
        name,
        ...printed(bound),
        level,
        ...printed(fields),
        msg: redacted(shaped(msg)),
      });
      for (const { stream } of streams) uncaptured(() => stream.write(`${line}\n`));
    },
  ]);
  const child = (childName?: string, params?: unknown): Logger =>
    loggerOf(childName ? `${name}:${childName}` : name, { ...bound, ...fieldsOf(params) });
  return Object.assign(child, Object.fromEntries(methods));
}

export default Object.assign(
  (name: string, params?: unknown): Logger => loggerOf(name, fieldsOf(params)),
  { configure },
);
