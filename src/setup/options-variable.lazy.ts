// LOGFERRY_OPTIONS: options of `start` for an app whose code cannot give them.
import { readFileSync, statSync } from 'node:fs';
import type { Environment } from '../options/environment.js';
import { messageOf } from '../record/text.js';
import { isBag, isPlainObject, type Bag } from '../record/values/kinds.js';

const NAME = 'LOGFERRY_OPTIONS';
const MAX_FILE_BYTES = 1024 * 1024;

/**
 * Gives `attempt` the variable's options with those of the code laid over them. If it throws for
 * one of the variable's, that one is named and left out, and the rest are tried again.
 */
export function withOptionsVariable<T>(
  code: Bag,
  env: Environment,
  attempt: (options: Bag) => T,
): T {
  let fromVariable = readVariable(env);
  const mistakes: string[] = [];
  for (;;) {
    try {
      const result = attempt(overlaid(fromVariable, code));
      for (const mistake of mistakes) env.warn(mistake);
      return result;
    } catch (error) {
      if (Object.keys(fromVariable).length === 0) throw error;
      const problem = messageOf(error).replace(/^logferry: /, '');
      const path = removeNamed(fromVariable, problem);
      if (path === undefined) fromVariable = {};
      mistakes.push(`${path ? `${path} in ` : ''}${NAME} is ignored: ${problem}`);
    }
  }
}

function readVariable(env: Environment): Bag {
  const value = env.text(NAME);
  if (value === undefined) return {};
  const isJson = /^['"]?[{[]/.test(value);
  try {
    const options: unknown = JSON.parse(isJson ? value : textOfFile(value));
    if (isBag(options)) return options;
    env.ignore(NAME, 'it must hold an object');
  } catch (error) {
    // Node quotes the text around a mistake, which may be a secret.
    const place = /position \d+|line \d+ column \d+/.exec(messageOf(error))?.[0];
    const invalid = `${isJson ? 'it' : value} is not valid JSON${place ? `, at ${place}` : ''}`;
    const { code = messageOf(error) } = error as { code?: string };
    const name = /^[^=:"]*$|^\w:/.test(value) ? value : 'the file that it names';
    env.ignore(NAME, error instanceof SyntaxError ? invalid : `cannot read ${name}: ${code}`);
  }
  return {};
}

/** PowerShell writes UTF-16. The decoder drops a byte-order mark. */
function textOfFile(path: string): string {
  if (statSync(path).size > MAX_FILE_BYTES) throw new Error('it is larger than 1 MiB');
  const bytes = readFileSync(path);
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding, { fatal: true }).decode(bytes);
}

function overlaid(below: Bag, above: Bag): Bag {
  const isPlain = (value: unknown): value is Bag => isBag(value) && isPlainObject(value);
  const result = { ...below };
  for (const [key, value] of Object.entries(above)) {
    const under = result[key];
    // `true` turns a thing on, and says nothing against its settings.
    if (key in result && (value === undefined || (value === true && isPlain(under)))) continue;
    result[key] = isPlain(under) && isPlain(value) ? overlaid(under, value) : value;
  }
  return result;
}

/** Removes the option that a message names, such as `otlp.spool` or `redact[2]`, and gives its path. */
function removeNamed(options: Bag, message: string): string | undefined {
  const text = message.replace(/^cannot open /, '');
  const find = (holder: object, prefix: string): string | undefined => {
    for (const [key, value] of Object.entries(holder)) {
      const path = Array.isArray(holder) ? `${prefix}[${key}]` : prefix ? `${prefix}.${key}` : key;
      if (!text.startsWith(path) || /\w/.test(text[path.length] ?? '')) continue;
      // An output without its path would be another output, so a file that fails takes all of it.
      const isFile = text.startsWith(`${path}.path`) && path.startsWith('ndjson');
      const below = typeof value === 'object' && value && !isFile && find(value, path);
      // An empty list would mean none, where the default may be all.
      if (below && Array.isArray(value) && value.length === 0) Reflect.deleteProperty(holder, key);
      if (below) return below;
      if (Array.isArray(holder)) holder.splice(Number(key), 1);
      else Reflect.deleteProperty(holder, key);
      return path;
    }
    return undefined;
  };
  return find(options, '');
}
