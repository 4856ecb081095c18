// The JavaScript of `-c` and of `query`'s steps. It is the user's own code, as in a shell.
import { isBag } from '../record/values/kinds.js';
import { UsageError } from './flags.js';
import { inform } from './terminal.js';

type Code = (...args: unknown[]) => unknown;

/** A string, to be left alone, or a long integer that something is compared with. */
const LONG_LITERAL = /(["'`])(?:\\.|(?!\1).)*\1|(?:[=!<>]=|(?<!=)[<>])\s*-?(\d{16,})(?![\w.])/gs;

/**
 * An expression, or a function body that has a `return`. Integers past 2^53 are BigInts, and
 * compare exactly. Code that cannot take one gets the nearest number.
 */
export function compile(flag: string, code: string, ...parameters: string[]): Code {
  const plain = build(flag, code, parameters);
  const exact = build(
    flag,
    code.replace(LONG_LITERAL, (found, _quote, digits?: string) =>
      digits && !Number.isSafeInteger(Number(digits)) ? `${found}n` : found,
    ),
    parameters,
  );
  let isTold = false;
  return function (this: unknown, ...args) {
    try {
      return exact.apply(this, args);
    } catch (error) {
      if (!(error instanceof TypeError && error.message.includes('BigInt'))) throw error;
      if (!isTold) inform(`--${flag} cannot take a BigInt, so it gets integers past 2^53 rounded`);
      isTold = true;
      return plain.apply(rounded(this), args.map(rounded));
    }
  };
}

function build(flag: string, code: string, parameters: string[]): Code {
  // oxlint-disable-next-line no-new-func
  const of = (body: string): Code => new Function(...parameters, body) as Code;
  try {
    try {
      return of(`return (${code.replace(/;\s*$/, '')}\n);`);
    } catch {
      return of(code);
    }
  } catch (error) {
    throw new UsageError(`--${flag} is not valid JavaScript: ${(error as Error).message}`);
  }
}

function rounded(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  if (Array.isArray(value)) return value.map(rounded);
  if (!isBag(value) || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, rounded(item)]));
}
