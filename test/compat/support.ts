import { createRequire } from 'node:module';
import * as fc from 'fast-check';
import { onTestFinished, vi } from 'vitest';

export const require = createRequire(import.meta.url);

export const NOW = Date.parse('2026-03-05T10:00:00.123Z');

export function freezeTime(toFake = ['Date']) {
  vi.useFakeTimers({ now: NOW, toFake });
  onTestFinished(() => void vi.useRealTimers());
}

export function sink(more) {
  const written = [];
  return {
    written,
    write: (data) => written.push(Buffer.isBuffer(data) ? `Buffer ${data}` : data),
    ...more,
  };
}

export function captureStdout() {
  const written = [];
  vi.spyOn(process.stdout, 'write').mockImplementation((text) => written.push(String(text)));
  vi.spyOn(console, 'log').mockImplementation((...args) =>
    written.push(`${require('node:util').format(...args)}\n`),
  );
  return written;
}

export const word = fc.stringMatching(/^[a-c]{1,2}$/);
export const primitive = fc.oneof(fc.string(), fc.integer(), fc.boolean(), fc.constant(null));
export const data = fc
  .dictionary(
    word,
    fc.oneof(
      primitive,
      fc.array(primitive, { maxLength: 2 }),
      fc.dictionary(word, primitive, { maxKeys: 2 }),
    ),
    { maxKeys: 3 },
  )
  .map((object) => structuredClone(object));
export const template = fc.constantFrom('plain', '', 'a %s', '%d and %j', '100%', '%% %s %s');
export const error = fc
  .tuple(word, fc.option(word, { nil: undefined }))
  .map(([message, code]) => Object.assign(new TypeError(message), code && { code }));

export const holds = (numRuns, ...property) =>
  fc.assert(fc.property(...property), { seed: 1, numRuns });
