// Values whose name is not their key, but stands beside them: `{ name: 'Cookie', value }`.
import { peek, wordsIn } from '../masking/arguments.js';
import { maskForm, type Hiding } from '../masking/spans.js';
import { hasQuery, judgeOfBound } from './databases.js';
import { SHORT_FLAG } from './phrases.js';

export const SIBLING_KEY = /^(?:(?:string)?values?|(?:spawn)?arg[sv]|param(?:eter)?s|bindings)$/;

const NAME_KEYS = ['name', 'key', 'Name', 'Key', 'path'];
const QUERY_KEYS = ['sql', 'query', 'text', 'statement'];
const PROGRAM_KEYS = ['path', 'cmd', 'command', 'file'];

/** For a `key` that fits `SIBLING_KEY`. */
export function hidesField(source: object, key: string, value: unknown, hiding: Hiding): boolean {
  if (/value$/i.test(key)) return NAME_KEYS.some((at) => hides(peek(source, at), value, hiding));
  const bound = judgeOfBound(key, () => QUERY_KEYS.some((at) => hasQuery(peek(source, at))));
  if (bound?.(value)) return true;
  if (!Array.isArray(value) || !key.includes('arg')) return false;
  // The errors of `child_process` name the program beside its arguments.
  const program = PROGRAM_KEYS.map((at) => peek(source, at)).find((at) => typeof at === 'string');
  const words = [program ?? '', ...wordsIn(value)].map((word) => word.slice(0, 256));
  // No shell reads these, so none of its marks ends the command.
  const command = words.join(' ').replace(/[\n|;&'"]/g, '_');
  return maskForm(command, SHORT_FLAG, { hiding }) !== command;
}

/** The item after `name` in a list. `isEntry`: the list is a pair in another list. */
export function hidesItem(name: string, value: unknown, isEntry: boolean, hiding: Hiding): boolean {
  if (name[0] !== '-' || !/^--(?!no-)/.test(name)) return isEntry && hides(name, value, hiding);
  return (
    typeof value === 'string' && !value.startsWith('--') && hides(name.slice(2), value, hiding)
  );
}

/** A sentence is no name, and a number beside a name is most often a measurement. */
function hides(name: unknown, value: unknown, hiding: Hiding): boolean {
  if (typeof name !== 'string' || !/^[\w.-]{1,64}$/.test(name)) return false;
  if (value === null || typeof value === 'number' || typeof value === 'boolean') return false;
  return hiding(name)?.(value) ?? false;
}
