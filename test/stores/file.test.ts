import { appendFileSync, existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createFileStore } from 'logferry/stores';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { logferry } from '../cli/command.ts';
import { range } from '../support/pipeline.ts';
import { tempFolder } from '../support/process.ts';
import { storeContract } from './contract.ts';

describe.each([{}, { dated: true }, { rotate: { size: '20k' } }])('%j', (layout) => {
  storeContract(async () => {
    const path = join(tempFolder(), 'logs');
    return (options) => createFileStore({ path, ...layout, ...options });
  });
});

it('keeps dated folders within their size and age, and leaves other files alone', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2026-12-31T23:59:59Z') });
  onTestFinished(() => void vi.useRealTimers());
  const path = tempFolder();
  writeFileSync(join(path, 'mine.log'), '');
  const store = createFileStore({ path, dated: { maxBytes: '80k', days: 2 } });
  store.add({ n: -1 });
  vi.advanceTimersByTime(1000);
  store.add({ n: -1 });
  expect(existsSync(join(path, '2026/12/31/000000.ndjson'))).toBe(true);
  vi.setSystemTime(new Date('2027-01-03T00:00:00Z'));
  store.add({ n: -1 });
  expect(readdirSync(path)).toEqual(['2027', 'mine.log']);
  for (const n of range(3000)) store.add({ n, pad: 'x'.repeat(100) });
  const files = readdirSync(path, { recursive: true }).filter((name) => name.endsWith('.ndjson'));
  expect(files.reduce((sum, name) => sum + statSync(join(path, name)).size, 0)).toBeLessThan(
    82 * 1024,
  );
  const kept = (await Array.fromAsync(store.stream())).map(({ n }) => n);
  expect(kept).toEqual(range(3000).slice(-Math.max(500, kept.length)));
  expect((await logferry(['query', path, '-m', 'n', '--ndjson'])).stdout).toBe(
    `${kept.join('\n')}\n`,
  );
});

it('reads past blank, damaged and overlong lines in both directions, and says so', async () => {
  const [path, problems] = [join(tempFolder(), 'app.log'), []];
  writeFileSync(path, `\ufeff{"n":0}\r\n\n{"n":"${'x'.repeat(17_000_000)}"}\n{"n":1}\n{"n":`);
  const store = createFileStore({ path, onError: ({ message }) => problems.push(message) });
  store.add({ n: 2 });
  appendFileSync(path, '{"n":3}');
  const expected = range(4).map((n) => ({ n }));
  expect([
    await Array.fromAsync(store.stream()),
    await Array.fromAsync(store.query({ newestFirst: true })),
  ]).toEqual([expected, expected.toReversed()]);
  expect(problems.join()).toMatch(/over 16 MiB.*not a JSON object/);
});
