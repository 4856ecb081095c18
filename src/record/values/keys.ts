// OTLP keys must be unique, non-empty and valid Unicode.

/** The most bytes that a repair adds to a key. */
export const KEY_REPAIR_BOUND = 32;

export function isUsableKey(key: string): boolean {
  return key !== '' && key.isWellFormed();
}

/** In place. Keys that would collide get a number: `a`, `a (2)`. */
export function repairKeys(keys: string[]): void {
  const uses = new Map<string, number>();
  keys.forEach((key, i) => {
    const base = key === '' ? '(empty)' : key.toWellFormed();
    let usable = base;
    let count = uses.get(base) ?? 1;
    while (uses.has(usable)) usable = `${base} (${++count})`;
    uses.set(usable, 1).set(base, count);
    keys[i] = usable;
  });
}
