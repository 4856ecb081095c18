import { uncaptured } from '../front/uncaptured.js';
import type { IncomingMessage } from 'node:http';
import { formatWithOptions } from 'node:util';
import { bunyanText } from '../outputs/text/bunyan-format.js';
import { inColour, plain, wantsColour } from '../outputs/text/paint.js';
import { singleton } from '../core/globals.js';
import { LevelRules } from '../options/levels.js';
import { host } from '../platform/runtime.js';
import { recognise } from '../reading/dialects.js';
import { messageOf as messageOfError } from '../record/text.js';
import { read, type Bag } from '../record/values/kinds.js';
import { Bridge, redacted, redactedArguments } from './shared/bridge.js';
import {
  assign,
  fullStack,
  isoNow,
  requestFields,
  safeJson,
  takesObjects,
  type Sink,
} from './shared/records.js';

const LEVELS = ['debug', 'info', 'warn', 'error'] as const;

/** Further ones give only their message. */
const MAX_INNER_ERRORS = 100;

type Level = (typeof LEVELS)[number];

export interface Output {
  stream: Sink & { isTTY?: boolean };
  /** The minimum, or with `levels` exactly those. */
  level?: string;
  levels?: string[];
  /** Write objects, whatever the stream. */
  raw?: boolean;
  /** Readable text, or indented JSON. */
  pretty?: boolean | 'json';
}

export interface Logger extends Record<Level, (...args: unknown[]) => void> {
  (name: string): Logger;
}

export interface Bole {
  (name: string): Logger;
  output(outputs: Output | Output[]): Bole;
  setFastTime(on?: boolean): Bole;
  /** Reshapes each record for the outputs: change it, or return another. */
  transform(hook: ((record: Bag) => Bag | void) | undefined): Bole;
  /** By a logger's name, which covers its children. `*` is any text. */
  disable(name: string): Bole;
  enable(name: string): Bole;
  reset(): Bole;
  /** An instance with outputs of its own. */
  createLogger(): Bole;
}

interface State {
  outputs: Record<Level, Output[]>;
  isFast: boolean;
  hook: ((record: Bag) => Bag | void) | undefined;
  /** 1 is off, and 0 is on. */
  switches: LevelRules | undefined;
}

function newState(): State {
  return {
    outputs: { debug: [], info: [], warn: [], error: [] },
    isFast: false,
    hook: undefined,
    switches: undefined,
  };
}

function create(state: State): Bole {
  const turn = (name: string, off: number): Bole => {
    for (const pattern of [name, `${name}:*`])
      (state.switches ??= new LevelRules(undefined)).set(off, pattern);
    return bole;
  };
  const bole: Bole = Object.assign((name: string) => loggerOf(state, name), {
    output(given: Output | Output[]): Bole {
      for (const output of [given].flat()) {
        if (!Array.isArray(output.levels) && typeof output.level !== 'string')
          throw new TypeError('Must provide a "level" option');
        const from = LEVELS.indexOf(output.level as Level);
        for (const level of LEVELS.filter(
          (one, i) => output.levels?.includes(one) ?? (from >= 0 && i >= from),
        ))
          state.outputs[level].push(output);
      }
      return bole;
    },
    setFastTime: (on = true): Bole => ((state.isFast = on), bole),
    transform: (hook: State['hook']): Bole => ((state.hook = hook), bole),
    disable: (name: string): Bole => turn(name, 1),
    enable: (name: string): Bole => turn(name, 0),
    reset: (): Bole => (Object.assign(state, newState()), bole),
    createLogger: (): Bole => create(newState()),
  });
  return bole;
}

function loggerOf(state: State, name: string): Logger {
  const bridge = new Bridge(String(name));
  const methods = LEVELS.map((level) => [
    level,
    (...args: unknown[]): void => {
      const outputs = state.outputs[level];
      const ships = bridge.takes(level);
      if ((outputs.length === 0 && !ships) || state.switches?.match(bridge.name) === 1) return;
      const { message, fields } = parse(args);
      if (ships) bridge.send(outputs.length > 0, level, message, fields);
      if (outputs.length > 0)
        write(
          state,
          outputs,
          {
            time: state.isFast ? Date.now() : isoNow(),
            hostname: host.name,
            pid: host.pid,
            level,
            name,
          },
          message,
          redacted(fields),
        );
    },
  ]);
  return Object.assign(
    (child: string) => loggerOf(state, `${name}:${child}`),
    Object.fromEntries(methods),
  );
}

function parse(args: unknown[]): { message: unknown; fields: Bag | undefined } {
  while (args.length > 0 && args.at(-1) === undefined) args.pop();
  const [first] = args;
  if (typeof first === 'string' || first === undefined || first === null)
    return { message: messageOf(args), fields: undefined };
  if (typeof first === 'boolean') return { message: String(first), fields: undefined };
  if (isErrorLike(first)) {
    const hasContext = typeof args[1] === 'object';
    return {
      message: messageOf(args.slice(hasContext ? 2 : 1)),
      fields: {
        ...assign({}, hasContext ? (args[1] as Bag) : undefined),
        err: errorFields(first, []),
      },
    };
  }
  const req = first as IncomingMessage;
  const isRequest =
    typeof first === 'object' &&
    'socket' in first &&
    ['method', 'url', 'headers', 'socket'].every((key) => read(req, key));
  return {
    message: messageOf(args.slice(1)),
    fields: isRequest
      ? { req: requestFields(req) }
      : typeof first === 'object'
        ? (first as Bag)
        : undefined,
  };
}

function isErrorLike(value: unknown): value is Error & { code?: unknown } {
  if (typeof value !== 'object' || value === null) return false;
  return (
    value instanceof Error ||
    ('stack' in value &&
      typeof read(value, 'stack') === 'string' &&
      typeof read(value, 'message') === 'string')
  );
}

/** Errors within it, which JSON would give as `{}`, take the same shape. */
function errorFields(
  error: Error,
  above: readonly Error[],
  budget = { errors: MAX_INNER_ERRORS },
): Bag {
  const path = [...above, error];
  const shaped = (value: unknown): unknown => {
    if (!isErrorLike(value)) return value;
    if (path.includes(value)) return '[Circular]';
    return --budget.errors < 0 ? messageOfError(value) : errorFields(value, path, budget);
  };
  const [name, message, code] = ['name', 'message', 'code'].map((key) => read(error, key));
  const fields: Bag = { name, message, code, stack: fullStack(error) };
  for (const key of new Set([...Object.keys(error), 'cause', 'errors'])) {
    const value = key in fields ? undefined : read(error, key);
    if (value === undefined || typeof value === 'function') continue;
    fields[key] = Array.isArray(value) ? value.map(shaped) : shaped(value);
  }
  return fields;
}

function isCoreKey(key: string): boolean {
  return key === 'time' || key === 'hostname' || key === 'pid' || key === 'level' || key === 'name';
}

function messageOf(parts: unknown[]): unknown {
  return redacted(
    parts.length <= 1 ? parts[0] : formatWithOptions({ depth: null }, ...redactedArguments(parts)),
  );
}

function write(
  { hook }: State,
  outputs: Output[],
  head: Bag,
  message: unknown,
  fields: Bag | undefined,
): void {
  const hasMessage = Boolean(message);
  if (hasMessage) head.message = message;
  for (const key of fields ? Object.keys(fields) : []) {
    const value = read(fields!, key);
    const clashes = isCoreKey(key) || (key === 'message' && hasMessage) || key === '__proto__';
    if (value !== undefined && typeof value !== 'function') head[clashes ? `_${key}` : key] = value;
  }
  const record = hook?.(head) ?? head;
  let line: Buffer | undefined;
  const print = ({ stream, raw, pretty }: Output): void => {
    if (raw || takesObjects(stream)) {
      const { message: last, ...rest } = record;
      stream.write(hasMessage && last !== undefined ? { ...rest, message: last } : record);
    } else if (pretty) {
      const entry = pretty === true ? recognise(JSON.parse(safeJson(record))) : undefined;
      const paint = wantsColour(stream.isTTY === true) ? inColour : plain;
      stream.write(
        entry
          ? bunyanText(entry.line, { short: true, localTime: true, paint })
          : `${safeJson(record, 2)}\n`,
      );
    } else {
      stream.write((line ??= Buffer.from(`${safeJson(record)}\n`)));
    }
  };
  uncaptured(() => outputs.forEach(print));
}

const bole: Bole = create(singleton('bole', newState));

export const { output, setFastTime, transform, disable, enable, reset, createLogger } = bole;
export default bole;
