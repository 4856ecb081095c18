import http from 'node:http';
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { capture, startRecording } from '../support/pipeline.ts';
import { listen } from '../support/receiver.ts';

const thrower = () => {
  throw new Error('no');
};

describe('one rule for both outputs', () => {
  const cycle = { id: 1 };
  cycle.self = cycle;
  const twice = { id: 2 };
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();

  it.each(
    [
      ['rows', [{ id: 1 }], [{ id: 1 }]],
      ['a mixed list', [1, 'a', null, undefined], [1, 'a', null, null]],
      ['empty things', [{}, [], '', 0, false], [{}, [], '', 0, false]],
      ['a cycle', cycle, { id: 1, self: '[Circular]' }],
      ['one object twice', [twice, twice], [{ id: 2 }, { id: 2 }]],
      ['a Date', new Date(0), '1970-01-01T00:00:00.000Z'],
      ['an invalid Date', new Date(NaN), 'Invalid Date'],
      [
        'a Map',
        new Map([
          ['a', 1],
          [2, new Set([3])],
        ]),
        { a: 1, 2: [3] },
      ],
      [
        'Map keys that collide',
        new Map([
          [1, 'a'],
          ['1', 'b'],
        ]),
        { 1: 'a', '1 (2)': 'b' },
      ],
      [
        'a Map from another realm',
        runInNewContext('new Map([["a", new Date(0)]])'),
        { a: '1970-01-01T00:00:00.000Z' },
      ],
      ['toJSON', { secret: 1, toJSON: () => ({ shown: 2 }) }, { shown: 2 }],
      ['toJSON that throws', { toJSON: thrower }, '[Throws: no]'],
      [
        'a getter that throws',
        Object.defineProperty({ a: 1 }, 'b', { get: thrower, enumerable: true }),
        { a: 1, b: '[Throws: no]' },
      ],
      ['a revoked proxy', revoked.proxy, expect.stringMatching(/^\[Throws: .*revoked/)],
      ['a URL', new URL('http://a.test/b'), 'http://a.test/b'],
      ['a RegExp', /a+/g, '/a+/g'],
      ['a function and a symbol', [thrower, Symbol('s')], ['[Function: thrower]', 'Symbol(s)']],
      ['a typed array', new Int16Array([1, -2]), [1, -2]],
      ['a lone surrogate', { '\ud800k': 'a\udc00' }, { '\ufffdk': 'a\ufffd' }],
      ['control characters', '\u001b[2J\n\u2028"\\', '\u001b[2J\n\u2028"\\'],
      ['an empty key', { '': 1 }, { '(empty)': 1 }],
      ['a key named __proto__', JSON.parse('{"__proto__":1}'), JSON.parse('{"__proto__":1}')],
      ['numbers', [-1, 2 ** 40, 0.1, 1e21], [-1, 2 ** 40, 0.1, 1e21]],
    ].map(([name, given, expected]) => [name, () => given, expected]),
  )('%s', async (_, given, expected) => {
    const { line, record } = await capture((log) => log.info({ value: given() }, 'm'));
    expect(line.value).toEqual(expected);
    expect(record.attributes.value).toEqual(expected);
  });
});

it('keeps a BigInt exact: as an int64 where it fits, else as text', async () => {
  const { text, record } = await capture((log) => log.info({ n: 2n ** 60n, huge: 2n ** 70n }, 'm'));
  expect(record.attributes).toEqual({ n: 2n ** 60n, huge: '1180591620717411303424' });
  expect(text).toContain('"n":1152921504606846976,"huge":"1180591620717411303424"');
});

it('sends bytes as bytes, and prints them as base64', async () => {
  const { line, record } = await capture((log) => log.info({ b: Buffer.from('hi') }, 'm'));
  expect(record.attributes.b).toEqual(new Uint8Array([104, 105]));
  expect(line.b).toBe('aGk=');
});

it('writes NaN and the infinities as strings in both kinds of JSON', async () => {
  const { lines, requests, records } = await capture(
    (log) => {
      log.info('before');
      log.info({ a: NaN, b: Infinity, c: -Infinity }, 'm');
      log.info('after');
    },
    { protocol: 'http/json' },
  );
  expect(records.map((record) => record.body)).toEqual(['before', 'm', 'after']);
  const sent = JSON.parse(requests[0].body).resourceLogs[0].scopeLogs[0].logRecords[1];
  expect(sent.attributes.map(({ value }) => value.doubleValue)).toEqual([
    'NaN',
    'Infinity',
    '-Infinity',
  ]);
  expect(lines[1]).toMatchObject({ a: 'NaN', b: 'Infinity', c: '-Infinity' });
});

it('takes values as they were at the call, and leaves them as they are', async () => {
  const fields = { list: [1], user: Object.freeze({ password: 'p' }) };
  const { record } = await capture(
    (log) => {
      log.info(fields, 'm');
      fields.list.push(2);
    },
    { redact: ['password'] },
  );
  expect(record.attributes).toEqual({ list: [1], user: { password: '[Redacted]' } });
  expect(fields).toEqual({ list: [1, 2], user: { password: 'p' } });
});

it('lets a getter log, and reads it once', async () => {
  const { lines, records } = await capture((log) => {
    const fields = {
      a: 1,
      get b() {
        log.info({ inner: true }, 'inside');
        return 2;
      },
    };
    log.info(fields, 'outside');
  });
  expect(lines.map((line) => line.msg)).toEqual(['inside', 'outside']);
  expect(records.map((record) => record.attributes)).toEqual([{ inner: true }, { a: 1, b: 2 }]);
});

it('stops a getter that logs itself for ever, and says so', async () => {
  const { records, problems } = await capture((log) => {
    const fields = {
      get again() {
        return log.info(fields, 'm');
      },
    };
    log.info(fields, 'm');
  });
  expect(records).toHaveLength(4);
  expect(problems).toMatchObject([{ code: 'log_call_failed', lost: 1 }]);
});

it("shows a Node request's essentials and not its socket", async () => {
  const { line } = await capture(
    async (log) => {
      const server = http.createServer((req, res) => {
        log.info({ req, res }, 'm');
        res.end();
      });
      await fetch(`${(await listen(server)).url}/a`, { headers: { cookie: 'CANARY' } });
    },
    { redact: ['cookie'] },
  );
  expect(line).toMatchObject({ req: { method: 'GET', url: '/a' }, res: { statusCode: 200 } });
  expect(JSON.stringify(line)).not.toMatch(/CANARY|socket/);
});

it("keeps a user's field beside the core key of the same name", async () => {
  const { line, record } = await capture((log) =>
    log.child({ pid: 'p' }).info({ time: 'noon', _time: 1 }, 'm'),
  );
  expect(line).toMatchObject({ pid: process.pid, _pid: 'p', __time: 'noon', _time: 1 });
  expect(record.attributes).toEqual({ pid: 'p', time: 'noon', _time: 1 });
  expect(record.time).toBe(BigInt(Date.parse(line.time)) * 1_000_000n);
});

it('keeps the bytes that a Buffer had at the call', () => {
  const { log, recorder } = startRecording();
  const bytes = Buffer.from([1, 2]);
  const child = log.child({ bytes });
  bytes.fill(0);
  child.info('m');
  expect([...recorder.records[0].fields.bytes]).toEqual([1, 2]);
});
