import { expect, it } from 'vitest';
import { readPage } from '../../support/manual.ts';
import { startRecording } from '../../support/pipeline.ts';
import { FOUND, HIDDEN, KEPT, MISSED, WRONGLY_MASKED } from './corpus.ts';

/** A row's value, with each of its secrets replaced. */
function replacing(value, replace) {
  if (typeof value === 'string') return value.replace(/«([^]*?)»/g, (_, secret) => replace(secret));
  if (typeof value !== 'object' || value === null) return value;
  if (HIDDEN in value) return replace(value[HIDDEN]);
  if (Array.isArray(value)) return value.map((item) => replacing(item, replace));
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, replacing(item, replace)]),
  );
}

const given = (row) => replacing(row, (secret) => secret);

/** A masked cell is padded to its column's width. */
const unpadded = (value) => (typeof value === 'string' ? value.replace(/ *│ */g, '│') : value);

function scanning() {
  const { log, recorder, pipeline } = startRecording({ secrets: true });
  const mask = (logged) => {
    log.info({ logged }, 'm');
    return recorder.records.at(-1).fields.logged;
  };
  return { mask, counts: () => pipeline.stats().masked };
}

it.each(FOUND)('masks and counts the secrets of %s: %j', (_source, row, kind = 'name') => {
  const { mask, counts } = scanning();
  let secrets = 0;
  const expected = replacing(row, () => (secrets++, '[Redacted]'));
  const masked = mask(given(row));
  expect([unpadded(masked), secrets > 0]).toEqual([unpadded(expected), true]);
  expect(mask(masked)).toEqual(masked);
  expect(Object.entries(counts()).filter(([, count]) => count > 0)).toEqual([[kind, secrets]]);
});

it.each([...KEPT, ...MISSED])('leaves what %s logs: %j', (_source, row) => {
  expect(scanning().mask(given(row))).toEqual(given(row));
});

it.each(WRONGLY_MASKED)('is known to mask what %s logs: %j', (_source, row) => {
  expect(scanning().mask(row)).not.toEqual(row);
});

it('has the shares that the manual gives', () => {
  const share = ({ length: some }, { length: others }) =>
    `${some} of ${some + others} (${Math.round((100 * some) / (some + others))}%)`;
  const page = readPage('docs/secrets.md');
  expect(page).toContain(`finds the secret in ${share(FOUND, MISSED)}`);
  expect(page).toContain(`wrongly masks ${share(WRONGLY_MASKED, KEPT)}`);
});
