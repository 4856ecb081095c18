import {
  appendFileSync,
  copyFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { capture, range, until } from '../support/pipeline.ts';
import { parseLines, ROOT, runApp, tempFolder } from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';
import { inSpan } from '../support/tracing.ts';
import { BIN, fileWith, logferry, ndjson, record, runWith, TIME } from './command.ts';

const NANOS = BigInt(Date.parse(TIME)) * 1_000_000n;
const numbered = (from, count, more) =>
  ndjson(range(count).map((n) => record({ n: from + n, ...more })));
const numbers = (receiver) => receiver.records.splice(0).map(({ attributes }) => attributes.n);
const ship = (receiver, args, options) => logferry(['ship', '-e', receiver.url, ...args], options);

it('gives the same records as the pipeline that wrote the lines', async () => {
  const { text, records } = await capture((log) =>
    inSpan(() =>
      log
        .child({ big: 2n ** 60n })
        .error({ err: new TypeError('a', { cause: 1 }), list: [{}] }, 'm'),
    ),
  );
  const receiver = await startReceiver();
  expect(await ship(receiver, ['--service', 'shop'], { input: text })).toMatchObject({
    code: 0,
    stderr: 'logferry: 1 record delivered\n',
  });
  expect(receiver.records).toEqual([
    {
      ...records[0],
      observed: expect.anything(),
      resource: {
        'service.name': 'shop',
        'host.name': expect.any(String),
        'process.pid': process.pid,
      },
    },
  ]);
});

it('keeps the times and severities of other dialects', async () => {
  const receiver = await startReceiver({ protocol: 'grpc' });
  const otlp = {
    resourceLogs: [
      {
        resource: { attributes: [{ key: 'a', value: { intValue: 1 } }] },
        scopeLogs: [
          {
            scope: { name: 's', version: '2' },
            logRecords: [
              {
                timeUnixNano: `${NANOS + 1n}`,
                severityNumber: 22,
                traceId: 'ab'.repeat(16),
                spanId: 'cd'.repeat(8),
              },
            ],
          },
        ],
      },
    ],
  };
  const input = `banner\n{"level":35,"time":${NANOS + 7n},"msg":"a","card":1}\n${ndjson([{ level: 'CRITICAL', time: '2026-03-01T10:00:00.123000009Z', msg: 'b' }, { ts: Date.parse(TIME), ns: 'a', topic: 'wtf', stack: 'TypeError: c\n at x' }, otlp])}`;
  expect(
    await ship(receiver, ['--protocol', 'grpc', '--gzip', '-H', 'x-key=a=b', '--redact', 'card'], {
      input,
    }),
  ).toMatchObject({ code: 0, stdout: 'banner\n' });
  expect(receiver.records).toMatchObject([
    { time: NANOS + 7n, severity: 11, attributes: { card: '[Redacted]' } },
    { time: NANOS + 9n, severity: 18, severityText: 'critical' },
    {
      time: NANOS,
      severity: 18,
      attributes: { 'exception.type': 'TypeError', 'logferry.topic': 'wtf' },
    },
    {
      time: NANOS + 1n,
      severity: 22,
      traceId: 'ab'.repeat(16),
      resource: { a: 1 },
      scope: { name: 's', version: '2' },
    },
  ]);
  expect(receiver.requests[0]).toMatchObject({ zipped: true, headers: { 'x-key': 'a=b' } });
});

it('slows its reading through an outage, and drops nothing', async () => {
  const receiver = await startReceiver({ answer: () => ({ status: 503 }) });
  const shipping = ship(receiver, [], { input: numbered(0, 20_000, { pad: 'x'.repeat(1000) }) });
  await until(() => receiver.requests.length > 4);
  await sleep(300);
  expect(shipping.child.stdin.writableLength).toBeGreaterThan(0);
  receiver.answer = undefined;
  expect([(await shipping).code, new Set(numbers(receiver)).size]).toEqual([0, 20_000]);
});

it.each([
  [{ status: 401 }, 'refuses'],
  [{ status: 503 }, 'did not answer'],
  [{ rejected: 1 }, '1 not delivered'],
])('exits non-zero after %j', async (reply, message) => {
  const receiver = await startReceiver({ answer: () => reply });
  expect(await ship(receiver, ['--timeout', '1s'], { input: numbered(0, 3) })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
});

it('resumes from a checkpoint, through a failure, a cut line and a rotation', async () => {
  const receiver = await startReceiver();
  const path = fileWith(numbered(0, 2) + numbered(2, 1).slice(0, 30));
  const checkpoint = ['--checkpoint', join(tempFolder(), 'state/checkpoint.json')];
  const again = async (...files) => [
    (await ship(receiver, [...checkpoint, ...files])).code,
    numbers(receiver),
  ];
  expect([await again(path), await again(path)]).toEqual([
    [0, [0, 1]],
    [0, []],
  ]);
  appendFileSync(path, numbered(2, 100).slice(30));
  receiver.answer = () => ({ status: 401 });
  expect(await again(path)).toEqual([1, []]);
  receiver.answer = undefined;
  expect(await again(path)).toEqual([0, range(102).slice(2)]);
  writeFileSync(`${path}.1.gz`, gzipSync(readFileSync(path) + numbered(102, 1)));
  writeFileSync(path, numbered(103, 1));
  expect(await again(`${path}.1.gz`, path)).toEqual([0, [102, 103]]);
});

it('opens a stored checkpoint of format 1, and refuses another file', async () => {
  const receiver = await startReceiver();
  const checkpoint = join(tempFolder(), 'checkpoint.json');
  copyFileSync(join(ROOT, 'test/fixtures/checkpoint-v1.json'), checkpoint);
  const input = readFileSync(join(ROOT, 'test/fixtures/lines-v0.ndjson')) + numbered(9, 1);
  await ship(receiver, ['--checkpoint', checkpoint, fileWith(input)]);
  expect(numbers(receiver)).toEqual([9]);
  expect((await ship(receiver, ['--checkpoint', fileWith(input)])).stderr).toContain(
    'is not a checkpoint',
  );
});

it('follows a file, and saves its place when the file is quiet', async () => {
  const receiver = await startReceiver();
  const [path, checkpoint] = [fileWith(numbered(0, 1)), join(tempFolder(), 'checkpoint.json')];
  void ship(receiver, ['--follow', '--checkpoint', checkpoint, path]);
  await until(() => receiver.records.length === 1);
  renameSync(path, `${path}.1`);
  writeFileSync(path, numbered(1, 1));
  await until(() => JSON.parse(readFileSync(checkpoint, 'utf8')).files.length === 2);
  expect(numbers(receiver)).toEqual([0, 1]);
});

it('shows progress on a terminal', async () => {
  const receiver = await startReceiver();
  const { stdout } = await runWith(
    'script',
    ['-qec', `${BIN} ship -e ${receiver.url} ${fileWith(numbered(0, 5))}`, '/dev/null'],
    { input: null },
  );
  expect(stdout).toMatch(/app\.log 100%: \d records? delivered[^]*5 records delivered/);
});

describe('spool', () => {
  it('lists, prints and sends, and keeps what is refused', async () => {
    const [receiver, spool] = [
      await startReceiver({ answer: () => ({ status: 503 }) }),
      tempFolder(),
    ];
    await runApp(
      { otlp: { ...receiver.otlp, spool }, exitHooks: { timeout: 0 } },
      `log.info({ n: 1 }, 'a'); log.warn({ n: 2 }, 'b'); process.exit();`,
    );
    expect((await logferry(['spool', 'list', spool])).stdout).toMatch(
      / 2 +\d+ +\d+ ended\n2 records\n$/,
    );
    expect((await logferry(['spool', 'print', spool, '-o', 'simple'])).stdout).toBe(
      'INFO - a\nWARN - b\n',
    );
    expect(
      parseLines((await logferry(['spool', 'print', spool, '--otlp'])).stdout)[0],
    ).toHaveProperty('resourceLogs');
    receiver.answer = () => ({ status: 401 });
    expect(await logferry(['spool', 'send', spool, '-e', receiver.url])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('2 still in the spool'),
    });
    receiver.answer = undefined;
    const { code } = await logferry(['spool', 'send', spool, '-e', receiver.url]);
    expect([code, numbers(receiver), readdirSync(spool)]).toEqual([0, [1, 2], []]);
  });
});
