// Web and Node.js classes keep their state in private fields, so their own properties are empty.
import { isBag, ownText, read, type Bag } from './kinds.js';

/** A body can be read only once, and headers hold credentials, so neither is among these. */
const CHOSEN: Readonly<Record<string, readonly string[]>> = {
  Response: ['status', 'statusText', 'url'],
  Request: ['method', 'url'],
  AbortSignal: ['aborted', 'reason'],
  KeyObject: ['type', 'asymmetricKeyType', 'symmetricKeySize'],
  CryptoKey: ['type', 'algorithm', 'usages', 'extractable'],
};

/** Other objects that a getter gives are more of the runtime, such as an event's target. */
const DATA_GETTERS = new Set(['signal', 'detail', 'data', 'error']);

/** What every event has, and no reader needs. */
const NOISE =
  /^(?:on[a-z]+|bubbles|cancelable|cancelBubble|composed|defaultPrevented|eventPhase|isTrusted|returnValue|timeStamp)$/;

const SOCKET = ['remoteAddress', 'remotePort', 'localAddress', 'localPort', 'destroyed'];

/** Fields or a text in place of `value`. Undefined if its own properties are what it holds. */
export function describeHidden(value: object, tag: string): Bag | string | undefined {
  if (Object.hasOwn(CHOSEN, tag)) return pick(value, CHOSEN[tag]);
  if (Object.keys(value).some((key) => key !== 'isTrusted')) return undefined;
  // An element's getters give the whole page, and what was typed into it.
  if ('nodeType' in value) return `[${tag}]`;
  const text = ownText(value);
  if (text !== undefined) return text;
  const { resolvedOptions, rules, address, port } = value as Bag;
  if (tag.startsWith('Intl.') && typeof resolvedOptions === 'function')
    return resolvedOptions.call(value) as Bag;
  if ('addSubnet' in value) return { rules };
  if ('flowlabel' in value) return { address, port };
  const state = pick(value, publicGetters(value));
  for (const [key, item] of Object.entries(state))
    if (typeof item === 'function' || (isBag(item) && !DATA_GETTERS.has(key))) delete state[key];
  if (Object.keys(state).length > 0) return state;
  return tag === 'Object' ? undefined : `[${tag}]`;
}

/** A socket's own properties reach the server, and the requests of every other connection. */
export function describeSocket(value: object): Bag | undefined {
  return isSocket(value) ? pick(value, SOCKET) : undefined;
}

export function isSocket(value: object): boolean {
  return 'remoteAddress' in value && 'setNoDelay' in value;
}

/** The web's interfaces make theirs enumerable. Those of a `class` are not, and are never run. */
function publicGetters(value: object): string[] {
  const names: string[] = [];
  let owner: object | null = value;
  while ((owner = Object.getPrototypeOf(owner) as object | null) !== null) {
    for (const key of Object.keys(owner))
      if (Object.getOwnPropertyDescriptor(owner, key)!.get && !NOISE.test(key)) names.push(key);
  }
  return names;
}

function pick(value: object, keys: readonly string[]): Bag {
  const picked: Bag = {};
  for (const key of keys) {
    const item = read(value, key);
    if (item !== undefined && item !== null && item !== '') picked[key] = item;
  }
  return picked;
}
