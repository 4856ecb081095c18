// Records that are not one JSON object on a line of its own.
import { describe, expect, it } from 'vitest';
import { readStamp } from '../../src/reading/times.ts';
import { linesIn, MILLIS, readerOf, shipped, TIME } from './read.ts';

const record = (msg, more) => ({ level: 'warn', msg, time: TIME, ...more });
const json = (msg, more) => JSON.stringify(record(msg, more));
const bodies = (input, options) => shipped(input, options).map((one) => one.body ?? one);
const docker = (log, stream = 'stdout') => `${JSON.stringify({ log, stream, time: TIME })}\n`;

describe('a time', () => {
  it('is read as toISOString writes it, on every day of a leap year', () => {
    for (let day = 0; day < 366; day++) {
      const millis = Date.UTC(2028, 0, 1 + day) + day * 234_567;
      expect(readStamp(new Date(millis).toISOString()).time).toEqual([
        Math.floor(millis / 1000),
        (millis % 1000) * 1e6,
      ]);
    }
    expect(readStamp('2026-02-30T10:00:00.000Z')).toBeUndefined();
  });

  it.each([
    '01/Mar/2026:11:00:00 +0100',
    '[01/Mar/2026:10:00:00 +0000]',
    'Sun, 01 Mar 2026 10:00:00 GMT',
    'Sunday, 01-Mar-26 10:00:00 GMT',
    'Sun Mar  1 05:00:00 EST 2026',
    'Sun Mar 01 2026 15:30:00 GMT+0530 (India Standard Time)',
    '2026-03-01 11:00:00 +0100 CET m=+0.001',
    '2026-03-01T11:00+01:00[Europe/Paris]',
    '20260301T100000Z',
  ])('is read from %s', (text) => {
    expect(readStamp(text)).toMatchObject({ time: [Math.floor(MILLIS / 1000), 0], isLocal: false });
  });

  it.each([
    '2026/03/01 22:00:00',
    'Sun Mar  1 22:00:00 2026',
    'Mar 01, 2026 10:00:00 PM',
    '01-Mar-2026 22:00:00.000',
  ])('with no zone, %s, is local', (text) => {
    expect(readStamp(text)).toMatchObject({
      time: [new Date(2026, 2, 1, 22) / 1000, 0],
      isLocal: true,
    });
  });

  it.each(['01/03/2026 10:00:00', '2026-02-30T10:00:00Z', '2026-03-01 10:00:00 CST', '10:00:00'])(
    'is not made of %s',
    (text) => expect(readStamp(text)).toBeUndefined(),
  );
});

describe('a container', () => {
  it('gives its time to a line that has none', () => {
    const input = `${docker('{"msg":"a"}\n')}${docker('ERROR b\n', 'stderr')}${TIME} stdout F level=warn msg=c\n${TIME} {"msg":"d"}\n`;
    expect(shipped(input)).toMatchObject([
      { time: TIME, body: 'a', isGuess: true },
      { time: TIME, body: 'ERROR b', severity: 17, fields: { 'log.iostream': 'stderr' } },
      { time: TIME, body: 'c', severity: 13 },
      { time: TIME, body: 'd' },
    ]);
  });

  it("has Docker's parts joined, across the other stream's lines", () => {
    const long = 'x'.repeat(40_000);
    const [a, b, c] = `${json(long)}\n`.match(/[^]{1,16384}/g);
    expect(bodies(docker(a) + docker('between\n', 'stderr') + docker(b) + docker(c))).toEqual([
      'between',
      long,
    ]);
  });

  it('is not joined to the next when an agent has trimmed its newline', () => {
    const line = (log) => `${JSON.stringify({ log, stream: 'stdout', time: TIME, pod: 'p' })}\n`;
    expect(bodies(line('one') + line('two'))).toEqual(['one', 'two']);
  });

  it("has CRI's parts joined, even within a character", () => {
    const bytes = Buffer.from(json('é😀é'));
    const at = bytes.indexOf('😀') + 2;
    const input = Buffer.concat(
      [
        `${TIME} stdout P `,
        bytes.subarray(0, at),
        `\n${TIME} stdout F `,
        bytes.subarray(at),
        '\n',
      ].map((part) => Buffer.from(part)),
    );
    const reader = readerOf();
    reader.push(input);
    expect([bodies(input), reader.told]).toEqual([['é😀é'], []]);
  });

  it('keeps a part whose rest never comes, or that passes the limit', () => {
    expect(bodies(`${TIME} stdout P {"a`)).toEqual(['{"a']);
    const reader = readerOf({ maxLine: 100 });
    const { lines } = reader.push(Buffer.from(`${TIME} stdout P ${'x'.repeat(60)}\n`.repeat(2)));
    expect([bodies(lines[0]), reader.told]).toEqual([['x'.repeat(120)], ['pieces 1']]);
  });
});

describe('a prefix', () => {
  it.each(['web-1  | ', '[pod/a/b] ', 'Mar  1 10:00:00 host api[7]: ', 'api-7d9 api '])(
    '%j is kept beside the record',
    (prefix) => {
      expect(shipped(prefix + json('m'))).toMatchObject([
        { time: TIME, body: 'm', fields: { 'log.prefix': prefix.trim() } },
      ]);
    },
  );

  it.each([`could not send ${json('m')}`, 'reply: {"level":"error","message":"m"}', 'got {"a":1}'])(
    'that is a sentence makes text of %j',
    (line) => {
      expect([bodies(line), bodies(line, { text: true })]).toEqual([[line], [line]]);
    },
  );
});

it('reads logfmt, and only what is logfmt', () => {
  expect(
    shipped(
      `web | time=${TIME} level=WARN msg="a \\"b\\"\\x1b" n=1 id=007 ok=true empty= msg=again`,
    ),
  ).toMatchObject([
    {
      time: TIME,
      severity: 13,
      body: 'a "b"\u001b',
      fields: { n: 1, id: '007', ok: true, empty: '', _msg: 'again' },
    },
  ]);
  for (const line of ['set level=info msg=a', 'a=1 b=2', 'level=info msg="cut'])
    expect(shipped(line)).toEqual([line]);
});

it("reads Python's NaN and Infinity, and numbers that a double cannot hold", () => {
  const line =
    '{"level":"info","msg":"NaN","a":NaN,"b":[-Infinity],"c":1e999,"d":[-2305843009213693953]}';
  expect(shipped(line)).toMatchObject([
    { body: 'NaN', fields: { a: 'NaN', b: ['-Infinity'], c: '1e999', d: [-2305843009213693953n] } },
  ]);
});

describe('JSON of several lines or objects', () => {
  const two = [record('a', { list: [{ b: '}' }] }), record('b')];
  const otlp = {
    resourceLogs: [
      { scopeLogs: [{ logRecords: ['a', 'b'].map((stringValue) => ({ body: { stringValue } })) }] },
    ],
  };

  it.each(
    Object.entries({
      'an array': JSON.stringify(two),
      'an indented array': JSON.stringify(two, null, 2),
      'an array with an object a line': `[\n${json('a')},\n${json('b')}\n]\n`,
      "Log4j's array": `[\n${json('a')}\n, ${json('b')}\n]\n`,
      'indented objects': two.map((one) => JSON.stringify(one, null, '\t')).join('\r\n'),
      'objects with nothing between': json('a') + json('b'),
      'indented OTLP': JSON.stringify(otlp, null, 2),
      'a page of an export': `{"records": [\n${json('a')},\n${json('b')}\n]}`,
    }),
  )('is read from %s', (_, input) => expect(bodies(input)).toEqual(['a', 'b']));

  it('keeps a member that is no record', () => {
    expect(bodies(`[${json('a')},{"b":1}]`)).toEqual(['a', '{"b":1}']);
  });

  it.each(['{"level":', '{"a":1,', '{', '[', '{"a":"b'])(
    'does not let the torn line %s hide the next',
    (torn) => {
      expect(bodies(`${torn}\ntext\n${json('a')}\n`)).toEqual([torn, 'text', 'a']);
      expect(bodies(`${torn}\n${json('a')}\n${json('b')}\n`).slice(-2)).toEqual(['a', 'b']);
    },
  );

  it('passes on other JSON, and what only looks like it, unchanged', () => {
    const input = `${JSON.stringify([{ a: 1 }, { b: 2 }], null, 2)}\n{\n  a: 1\n}\n[\n  1\n]`;
    expect(linesIn(input).join('\n')).toBe(input);
  });
});

describe('plain text', () => {
  it.each([
    [`${TIME} ERROR failed`, 17, 'Error: no\n    at a (b.js:1:1) {\n  code: 1\n}'],
    [
      `[${TIME}] [main] WARN a.B - failed`,
      13,
      'java.io.IOException: no\n\tat a.B(B.java:1)\nCaused by: a.C: no\n\t... 3 more',
    ],
    [
      '2026-03-01 10:00:00,123+00:00 - app - ERROR - failed',
      17,
      'Traceback (most recent call last):\n  File "a.py", line 1\n    a()\nKeyboardInterrupt',
    ],
    [`[${TIME}] production.ERROR: failed`, 17, '[stacktrace]\n#0 a.php(1): b()'],
    [`[ERROR]\t${TIME}\tab-12\tfailed`, 17, '  at a'],
    [`web | ${TIME} \u001b[31merror\u001b[0m: failed`, 17, '  at a'],
  ])('takes the time, the level and the stack of %j', (head, severity, stack) => {
    expect(
      shipped(`${head}\n${stack}\n\n${TIME} INFO next\nbanner\n`, { text: true }),
    ).toMatchObject([
      { time: TIME, severity, body: `${head}\n${stack}` },
      { severity: 9 },
      { time: undefined, severity: 0, body: 'banner' },
    ]);
  });

  it.each([
    ['260301 101500 77 INFO dfs.DataNode: m', 9],
    ['26/03/01 10:15:00 WARN m', 13],
    ['01.03.2026 10:15:00,123 [main] ERROR m', 17],
    ['[10:15:00.123] DEBUG (7): m', 5],
    ['1772359200 ERROR m', 17],
    ['1 Mar 10:15:00 - [warn] m', 13],
    ['[Nest] 7  - 03/01/2026, 10:15:00\u202fAM     LOG [App] m', 9],
    ['[Nest] 7  - 2026. 03. 01. 오전 10:15:00 VERBOSE [App] m', 1],
    ['[main] WARN a.B - m', 13],
    [' WARN  m', 13],
    ['cat [ERROR] m', 17],
    ['10:15:00 [svc] error: m', 17],
    ['[10:15:00 AM] [db] › ✖  error  m', 17],
    ['10:15:00 <debug> m', 5],
    ['<error> is a tag', 0],
    ['(node:7) ExperimentalWarning: m', 13],
    ['404 ERROR pages were found', 0],
    ['[config] m', 0],
    ['10:15:00 no error was found', 0],
  ])('takes the level, and no time, of %j', (line, severity) => {
    expect(shipped(`INFO a\n${line}\n`, { text: true }).slice(1)).toMatchObject([
      { severity, body: line, time: undefined },
    ]);
  });

  it('takes the time of an access log, and no level from a sentence', () => {
    const input = `::1 - ann [01/Mar/2026:10:00:00 +0000] "GET / HTTP/1.1" 200 5\n${TIME} no error was found\nError rates are low`;
    expect(shipped(input, { text: true })).toMatchObject([
      { time: '2026-03-01T10:00:00.000Z', severity: 0 },
      { time: TIME, severity: 0 },
      { severity: 0 },
    ]);
  });

  it("joins a stack in a container's log", () => {
    expect(
      bodies(['Error: no\n', '  at a\n', `${json('m')}\n`].map((log) => docker(log)).join(''), {
        text: true,
      }),
    ).toEqual(['Error: no\n  at a', 'm']);
  });
});
