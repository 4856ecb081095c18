// printf-style messages, as `util.format` makes them, except that objects pass through the value
// rules first. So redaction covers a message too, and a getter or a cycle cannot break one.
import type { CoreLogger } from '../core/call.js';
import { inspectPlain } from '../platform/runtime.js';
import { withoutSecrets } from '../record/values/copy.js';
import { DEFAULT_LIMITS } from '../record/values/limits.js';
import * as hiding from '../record/values/redaction.lazy.js';
import { isError, ownText, tagOf, throwsMarker } from '../record/values/kinds.js';
import { holdsFields } from './arguments.js';

/** What a message needs of the core. */
export type Copier = Pick<CoreLogger, 'toPlain' | 'toJson'>;

export interface Formatted {
  readonly text: string;
  /** The index of the first argument that no placeholder took. */
  readonly next: number;
}

const PLACEHOLDERS = 'sdifjoOc';

/** The first two bytes of a character in a URL, as in `%c3%bc`. */
const ENCODED_CHARACTER = /%[cdf][\da-f]%[89ab][\da-f]/y;

/** `core`, for a logger that hides `paths` too. */
export function redacting(core: Copier, paths: readonly string[] | undefined): Copier {
  if (paths === undefined) return core;
  const hide = (value: unknown): unknown =>
    withoutSecrets(value, {
      limits: DEFAULT_LIMITS,
      redaction: hiding.RedactionStep.compile(paths),
    });
  return {
    toPlain: (value) => core.toPlain(hide(value)),
    toJson: (value) => core.toJson(hide(value)),
  };
}

/** Fills the placeholders of `template` from `args[first]` on. */
export function fill(template: string, args: unknown[], first: number, core: Copier): Formatted {
  let text = '';
  let copied = 0;
  let next = first;
  for (let at = template.indexOf('%'); at >= 0; at = template.indexOf('%', at + 2)) {
    const kind = template.charAt(at + 1);
    if (kind === '%') {
      text += template.slice(copied, at + 1);
    } else if (kind !== '' && next < args.length && PLACEHOLDERS.includes(kind)) {
      if (isEncodedCharacter(template, at) || wouldLose(template, at, args, next)) continue;
      text += template.slice(copied, at) + render(kind, args[next++], core);
    } else {
      continue;
    }
    copied = at + 2;
  }
  return { text: text + template.slice(copied), next };
}

function isEncodedCharacter(template: string, at: number): boolean {
  ENCODED_CHARACTER.lastIndex = at;
  return template[at + 3] === '%' && ENCODED_CHARACTER.test(template);
}

/**
 * True if only objects are left, and the placeholder at `at` was not meant for the next: it would
 * print nothing or NaN, or put fields or an error into the middle of a word, as in `50%off`.
 */
function wouldLose(template: string, at: number, args: unknown[], next: number): boolean {
  const value = args[next];
  if (!isObject(value) || !args.slice(next).every(isObject)) return false;
  const kind = template[at + 1];
  try {
    if ('dif'.includes(kind))
      return Number.isNaN((kind === 'd' ? Number : parseFloat)(value as unknown as string));
    return kind === 'c' || (/[a-z]/i.test(template.charAt(at + 2)) && joinsFields(value));
  } catch {
    return true;
  }
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** False for what stands for one value, as a duration before `ms` does. */
function joinsFields(value: object): boolean {
  return (
    isError(value) || (holdsFields(value) && !('toJSON' in value) && ownText(value) === undefined)
  );
}

/** All the arguments as one message. */
export function formatAll(args: unknown[], core: Copier): string {
  const [template] = args;
  if (args.length === 1) return show(template, core);
  const filled = typeof template === 'string' ? fill(template, args, 1, core) : undefined;
  const rest = args.slice(filled?.next ?? 0).map((value) => show(value, core));
  return (filled ? [filled.text, ...rest] : rest).join(' ');
}

/** An argument that no placeholder took. */
export function show(value: unknown, core: Copier): string {
  return typeof value === 'string' ? value : render('O', value, core);
}

function render(kind: string, value: unknown, core: Copier): string {
  try {
    switch (kind) {
      case 's':
        return asText(value, core);
      case 'd':
        return asNumber(value, Number);
      case 'i':
        return asNumber(value, (input) => parseInt(input as string));
      case 'f':
        return asNumber(typeof value === 'bigint' ? Number(value) : value, (input) =>
          parseFloat(input as string),
        );
      case 'j':
        return String(core.toJson(value));
      case 'c':
        return '';
      default:
        return inspect(value, core);
    }
  } catch (thrown) {
    return throwsMarker(thrown);
  }
}

function asText(value: unknown, core: Copier): string {
  if (typeof value === 'string') return value;
  if (typeof value !== 'object' || value === null) return inspect(value, core);
  // The value rules know where a URL keeps its secrets.
  const text = isError(value) ? String(value) : tagOf(value) === 'URL' ? undefined : ownText(value);
  return text ?? inspect(value, core);
}

function asNumber(value: unknown, convert: (value: unknown) => number): string {
  if (typeof value === 'bigint') return `${value}n`;
  return typeof value === 'symbol' ? 'NaN' : numberText(convert(value));
}

function numberText(value: number): string {
  return Object.is(value, -0) ? '-0' : String(value);
}

function inspect(value: unknown, core: Copier): string {
  if (typeof value === 'number') return numberText(value);
  if (value === null || (typeof value !== 'object' && typeof value !== 'function')) {
    return inspectPlain(value);
  }
  const plain = core.toPlain(value);
  return typeof plain === 'string' ? plain : inspectPlain(plain);
}
