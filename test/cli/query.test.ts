import { join } from 'node:path';
import { expect, it } from 'vitest';
import { range } from '../support/pipeline.ts';
import { ROOT } from '../support/process.ts';
import { fileWith, logferry, ndjson, record, runWith } from './command.ts';

const documents = range(150).map((n) => ({
  id: n,
  user: { name: `u${n % 3}` },
  level: n % 5 ? 'info' : 'error',
  type: n % 2 ? 'view' : 'buy',
  timestamp: Date.now() - n * 3_600_000 - 1_800_000,
}));

it.each([
  ['-l', 'error', '-t', 'buy'],
  ['-m', 'id'],
  ['-w', '3h', '-j'],
  ['-s', '_.id > 140', '-s', 'user', '-m', 'user', '-m', '_.name + "!"'],
  ['-m', 'id', '-r', '$ + _'],
  ['-l', 'error', '--format', '.id by .user.name'],
  ['-t', 'none', '-j'],
  ['-w', '2h', '-c'],
])('prints what jog does, case %#', async (...args) => {
  const all = ['-F', fileWith(ndjson(documents)), ...args];
  const [theirs, ours] = await Promise.all([
    runWith(process.execPath, [join(ROOT, 'node_modules/jog/bin/jog'), ...all]),
    logferry(['query', ...all]),
  ]);
  expect([ours.stdout, ours.code]).toEqual([theirs.stdout, 0]);
});

it('counts by a field, whose name may hold dots', async () => {
  const input = `banner\n${ndjson([200, 500, 200, undefined].map((code) => record({ 'http.status': code })))}`;
  expect(
    (await logferry(['query', '--count-by', 'http.status', '-l', 'INFO'], { input })).stdout,
  ).toBe('       2  200\n       1  500\n       1  (none)\n');
});

it('prints each result as it comes, and survives a step that throws', async () => {
  const querying = logferry(['query', '--ndjson', '-m', '_.a.b'], { input: null });
  querying.child.stdin.write(ndjson([record(), record({ a: { b: 1 } })]));
  await expect
    .poll(() => querying.output, { timeout: 15_000 })
    .toEqual({ stdout: '1\n', stderr: expect.stringContaining('a step throws') });
});
