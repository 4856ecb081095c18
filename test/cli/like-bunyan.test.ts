// The same bytes as bunyan's own command.
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { ROOT } from '../support/process.ts';
import { fileWith, logferry, ndjson, record, runWith } from './command.ts';

const text = fc.oneof(
  fc.string(),
  fc.constantFrom(
    '',
    'a b',
    'two\nlines',
    'end\n',
    'é😀',
    'x'.repeat(50),
    'x'.repeat(51),
    '100%s',
    'a\tb',
  ),
);
const word = fc.stringMatching(/^[a-z]{1,6}$/);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    text,
    fc.integer(),
    fc.boolean(),
    fc.constant(null),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(word, tie('value'), { maxKeys: 3 }),
  ),
}));
const some = (shape, requiredKeys = []) => fc.record(shape, { requiredKeys });
const table = fc.dictionary(
  fc.oneof(word, fc.constant('host')),
  fc.oneof(word, fc.nat(), fc.array(word, { maxLength: 2 })),
  { maxKeys: 3 },
);
const headers = fc.oneof(
  table,
  fc.constantFrom('a: b\r\nc: d\r\n\r\n', 'HTTP/1.1 200 OK\r\na: b\r\n\r\n', ''),
);
const body = fc.oneof(text, fc.dictionary(word, word, { maxKeys: 2 }));
const request = some(
  {
    method: word,
    url: word,
    httpVersion: fc.constant('2.0'),
    headers,
    body,
    trailers: table,
    address: word,
    port: fc.constantFrom(80, 443, 8080),
    more: value,
  },
  ['method', 'url'],
);
const response = some({
  statusCode: fc.constantFrom(200, 404, 599),
  header: headers,
  headers,
  body,
  trailer: word,
  more: value,
});
const extras = some({
  level: fc.constantFrom(10, 20, 30, 35, 40, 50, 60),
  msg: text,
  component: word,
  req_id: word,
  a: value,
  b: value,
  src: some({ file: word, line: fc.nat(), func: word }, ['line']),
  err: some({ name: word, message: text, stack: text, code: value }),
  req: request,
  // bunyan lists a string of these headers one character at a time.
  client_req: request.filter((one) => typeof one.headers !== 'string'),
  res: response,
  client_res: response,
});
const samples = await fc.sample(extras, { seed: 1, numRuns: 1500 });
const input = `a banner\n\n{"not":"a record"}\n{broken\n${ndjson(samples.map(record))}`;

async function compare(args, options) {
  const [theirs, ours] = await Promise.all([
    // Through a file, because it exits before a pipe has taken all.
    runWith(
      'sh',
      [
        '-c',
        '"$@" > "$0" && cat "$0"',
        fileWith(''),
        join(ROOT, 'node_modules/.bin/bunyan'),
        ...args,
      ],
      options,
    ),
    logferry(args, options),
  ]);
  const [expected, actual] = [theirs, ours].map(({ stdout }) => stdout.split('\n'));
  const at = Math.max(0, expected.findIndex((line, i) => line !== actual[i]) - 6);
  expect(actual.slice(at, at + 10)).toEqual(expected.slice(at, at + 10));
  expect([ours.stdout === theirs.stdout, ours.code]).toEqual([true, theirs.code]);
  return ours;
}

it.each([
  '',
  '-o short',
  '-o paul --color',
  '-o short --color',
  '-o simple',
  '-j',
  '-o json-4',
  '-0',
  '-o inspect',
  '-L',
  '-o short --time local',
  '-jL',
  '-lwarn',
  '-l 35 --strict',
  '-c this.level>=WARN -c this.a',
])('prints the same for "%s"', async (flags) => {
  const { stdout } = await compare(flags.split(' ').filter(Boolean), {
    input,
    env: { TZ: 'Asia/Kathmandu' },
  });
  expect(stdout.length).toBeGreaterThan(5000);
});

it('takes a condition with a body', async () => {
  const { stdout } = await compare(
    ['-c', 'if (this.b) { return this.level === INFO; }', '--strict'],
    { input },
  );
  expect(stdout).toContain(' INFO: ');
});

it('merges files by time, gzipped or not', async () => {
  const at = (...seconds) =>
    ndjson(seconds.map((s) => record({ time: `2026-03-01T10:00:0${s}.000Z`, msg: `at ${s}` })));
  const { stdout } = await compare([
    '-o',
    'simple',
    '--',
    fileWith(at(1, 4, 5)),
    fileWith(gzipSync(at(2, 3, 6)), 'b.log.gz'),
  ]);
  expect(stdout.match(/\d/g).join('')).toBe('123456');
});

it.each([[['--nope']], [['-o', 'nope']], [['-l', 'loud']], [['-c', '(']], [['/no/such/file']]])(
  'fails on %j',
  async (args) => {
    const { code, stderr } = await logferry(args);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^logferry: .*\n$/)]);
  },
);
