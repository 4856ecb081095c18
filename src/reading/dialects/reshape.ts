// The dialects that take more than a list of keys.
import { exactJson } from '../../record/json.js';
import { nameOfLevel, levelOfSeverity } from '../../record/levels.js';
import { FREE_TAGS_KEY } from '../../record/tags.js';
import { isTopic, severityOfTopic, TOPIC_KEY } from '../../record/topics.js';
import { isBag, type Bag } from '../../record/values/kinds.js';
import { readLevel, severityOfAnyName } from '../levels.js';
import { valueOf } from './unread.js';

/** A template could repeat one long value without end. */
const MAX_RENDERED = 1024 * 1024;

const CORE_KEYS = new Set(['name', 'hostname', 'pid', 'level', 'msg', 'time', 'v']);

export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : exactJson(value);
}

/** It counted from debug, 1, to fatal, 5. */
export function fromEarlyBunyan({ service, ...rest }: Bag): Bag {
  return { name: service, ...rest, level: Math.min(60, (rest.level as number) * 10 + 10) };
}

export function fromStudio({ ts, ns, topic, msg, data, stack, cause, ...rest }: Bag): Bag {
  const own = isBag(data) ? data : data === undefined ? {} : { data };
  const fields = Object.entries(own).map(([key, value]) => [
    CORE_KEYS.has(key) ? `_${key}` : key,
    value,
  ]);
  const errorOf = (given: unknown): Bag => {
    const [, name, message] = /^(?:([\w.$]+): )?(.*)/.exec(textOf(given))!;
    return { name, message, stack: textOf(given) };
  };
  return {
    name: ns,
    level: nameOfLevel(levelOfSeverity(isTopic(topic) ? severityOfTopic(topic) : 9)),
    ...rest,
    ...Object.fromEntries(fields),
    [TOPIC_KEY]: topic,
    ...(stack !== undefined && {
      err: { ...errorOf(stack), ...(cause !== undefined && { cause: errorOf(cause) }) },
    }),
    msg: msg ?? '',
    time: ts,
  };
}

/** `args`, `contextString` and `message` repeat the rest, and `show` says how it was printed. */
export function fromScribe({ type, argsString, context, ...more }: Bag): Bag {
  const { args: _args, contextString: _context, message: _message, show: _show, ...rest } = more;
  const { tags, time, location } = context as Bag;
  const names = [tags ?? []].flat().map((tag) => (isBag(tag) ? tag.msg : tag));
  return {
    ...rest,
    name: type,
    level: readLevel(type) === undefined ? 'info' : type,
    ...(names.length > 0 && { [FREE_TAGS_KEY]: names }),
    src: isBag(location) ? { file: location.filename, line: location.line } : undefined,
    msg: argsString,
    time,
  };
}

export function fromLog4js({ data, ...rest }: Bag): Bag {
  return { ...rest, level: (rest.level as Bag).levelStr, msg: formatted([data ?? []].flat()) };
}

/** `type` names the level, unless it is one of the app's own. */
export function fromConsola({ args, level, tag, ...rest }: Bag): Bag {
  const isNamed = severityOfAnyName(rest.type as string) !== undefined;
  return { ...rest, ...(!isNamed && { level }), ...(!!tag && { tag }), msg: formatted(args as []) };
}

/** The message of a logger that writes the arguments of the call. */
function formatted(data: unknown[]): string {
  let next = 1;
  const fill = (hole: string): string =>
    hole === '%%' ? '%' : next < data.length ? textOf(data[next++]) : hole;
  const first =
    typeof data[0] === 'string' && data.length > 1
      ? [data[0].replace(/%[sdifjoO%]/g, fill)]
      : data.slice(0, 1);
  return [...first, ...data.slice(next)].map(textOf).join(' ');
}

/** `text` repeats the record, but only it has the traceback. */
export function fromLoguru({ text, record, ...rest }: Bag): Bag {
  const { level, time, exception, message } = record as Record<string, Bag>;
  const shown = textOf(text);
  const stack = shown.slice(Math.max(0, shown.indexOf('Traceback'))).trimEnd();
  return {
    ...rest,
    ...(record as Bag),
    level: level.name,
    time: time.repr,
    message,
    exception: undefined,
    err: isBag(exception) ? { name: exception.type, message: exception.value, stack } : undefined,
  };
}

/** Serilog may write only the template, as in `Paid {Amount:0.00}`. It stays as a field. */
export function withRendered(key: string, template: string, values?: string): (source: Bag) => Bag {
  return (source) => {
    const [text, properties] = [source[template], values ? source[values] : source];
    if (source[key] !== undefined || typeof text !== 'string') return source;
    // The compact form lists each value that has a format, as it was rendered.
    const formatted = Array.isArray(source['@r']) ? source['@r'] : [];
    let [room, next] = [MAX_RENDERED, 0];
    const rendered = text.replace(
      /\{\{|\}\}|\{[@$]?(\w+)(?:[,:][^{}]*)?\}/g,
      (hole, name?: string) => {
        if (name === undefined) return hole[0];
        const given = hole.includes(':') ? formatted[next++] : undefined;
        if (typeof given === 'string') return given;
        if (room < 0 || !isBag(properties) || !Object.hasOwn(properties, name)) return hole;
        const value = textOf(properties[name]);
        room -= value.length;
        return value;
      },
    );
    return { ...source, [key]: rendered, ...(rendered === text && { [template]: undefined }) };
  };
}

/** Logback's own encoder leaves the `{}` of a message unfilled. */
export function fromLogback(source: Bag): Bag {
  const { message, arguments: given, formattedMessage } = source;
  if (formattedMessage !== undefined || typeof message !== 'string' || !Array.isArray(given))
    return source;
  let next = 0;
  const filled = message.replaceAll('{}', (hole) =>
    next < given.length ? textOf(given[next++]) : hole,
  );
  return { ...source, message: filled };
}

/** The ids of the trace are in one of the scopes. */
export function fromMicrosoft(source: Bag): Bag {
  const scope = [source.Scopes].flat().find((one) => isBag(one) && 'TraceId' in one) as Bag;
  return scope ? { TraceId: scope.TraceId, SpanId: scope.SpanId, ...source } : source;
}

/** Every field of the caller's has an underscore before its name. */
export function fromGelf(source: Bag): Bag {
  const plain = (key: string): string =>
    key.startsWith('_') && !Object.hasOwn(source, key.slice(1)) ? key.slice(1) : key;
  return Object.fromEntries(Object.entries(source).map(([key, value]) => [plain(key), value]));
}

/** A message with a control character in it is a list of bytes. */
export function fromJournal(source: Bag): Bag {
  const { MESSAGE: bytes } = source;
  const isBytes = Array.isArray(bytes) && bytes.every(Number.isInteger);
  return isBytes ? { ...source, MESSAGE: Buffer.from(bytes).toString() } : source;
}

export function fromGoogle(source: Bag): Bag {
  const { timestampSeconds: seconds, timestampNanos: nanos, ...rest } = source;
  return seconds === undefined || 'timestamp' in rest
    ? source
    : { ...rest, timestamp: { seconds, nanos } };
}

/** Only an error has no verbosity. Kubernetes keeps 4 for debugging, and 5 and up for tracing. */
export function fromKlog(source: Bag): Bag {
  const { v } = source;
  const level = typeof v !== 'number' ? 'error' : v < 4 ? 'info' : v === 4 ? 'debug' : 'trace';
  return { level, ...source };
}

/** These have no level, but a status of failure, error or timeout. */
export function fromLambdaEvent(source: Bag): Bag {
  const isWell =
    (valueOf(source, 'record.status') ?? 'success') === 'success' &&
    source.type !== 'platform.logsDropped';
  const trace = valueOf(source, 'record.tracing.value');
  return { level: isWell ? 'info' : 'warn', xray_trace_id: trace, ...source };
}

/** A row of a table has every column, so an empty one is not the message. */
export function withoutEmpty(key: string): (source: Bag) => Bag {
  return (source) => (source[key] === '' ? { ...source, [key]: undefined } : source);
}
