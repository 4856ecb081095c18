import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { createLogger } from 'logferry';
import pino from 'pino';
import { describe, expect, it } from 'vitest';
import { capture, lineSink, startQuietly, startRecording } from '../support/pipeline.ts';
import { parseLines, readLines, runScript, tempFolder } from '../support/process.ts';
import { inSpan } from '../support/tracing.ts';

// The test runner replaces the global one.
const console = new Console(new Writable({ write: (_chunk, _encoding, next) => next() }));
const summary = ({ scope, severity, body, attributes }) => [scope.name, severity, body, attributes];
const captured = (emit, options) => capture(emit, { capture: ['console', 'pino'], ...options });

describe('console', () => {
  it('makes a record of each call, in its span', async () => {
    let ids;
    const { records } = await captured(async () => {
      ids = await inSpan(() => console.log('%s paid %d', 'a', 7, { id: 1 }));
      for (const method of ['debug', 'info', 'warn', 'error'])
        console[method](`\x1b[1m${method}\x1b[22m`);
      console.log();
    });
    expect(records[0]).toMatchObject(ids);
    expect(records.map(summary)).toEqual([
      ['console', 9, 'a paid 7 { id: 1 }', { id: 1 }],
      ...Object.entries({ debug: 5, info: 9, warn: 13, error: 17 }).map(([body, severity]) => [
        'console',
        severity,
        body,
        {},
      ]),
    ]);
  });

  it('gives exception.* for an Error in any place', async () => {
    const error = new TypeError('50%d off');
    const { records } = await captured(() => {
      console.error(error);
      console.warn('failed:', error);
      console.log(error, 'at', 3);
    });
    expect(records.map(({ body }) => body)).toEqual([
      '50%d off',
      'failed: TypeError: 50%d off',
      'TypeError: 50%d off at 3',
    ]);
    for (const { attributes } of records)
      expect(attributes).toMatchObject({ 'exception.stacktrace': error.stack });
  });

  it('applies redaction and a level that the user set', async () => {
    const { records } = await captured(
      () => {
        console.warn('user', { pin: 'CANARY' });
        console.log('below');
      },
      { redact: ['pin'], level: 'warn' },
    );
    expect(records.map(({ body }) => body)).toEqual(["user { pin: '[Redacted]' }"]);
  });
});

describe('pino', () => {
  it("takes the finished line, so the app's redaction, serializers and hook hold", async () => {
    let ids;
    const options = {
      name: 'shop',
      level: 'debug',
      redact: ['card'],
      serializers: { user: ({ id }) => id },
      hooks: { streamWrite: (line) => line.replace('CANARY', 'x') },
    };
    const { records } = await captured(async () => {
      const log = pino(options, lineSink()).child({ big: 2n ** 60n + 1n });
      const fields = { card: 1, user: { id: 7, pin: 1 }, level: 'own', time: 'own' };
      ids = await inSpan(() => log.debug(fields, 'paid %s', 'CANARY'));
    });
    expect(records[0]).toMatchObject(ids);
    expect(records.map(summary)).toEqual([
      [
        'shop',
        5,
        'paid x',
        { big: 2n ** 60n + 1n, card: '[Redacted]', user: 7, level: 'own', time: 'own' },
      ],
    ]);
  });

  it.each([
    { messageKey: 'message', errorKey: 'problem' },
    { nestedKey: 'payload' },
    { formatters: { level: (label) => ({ severity: label }) }, timestamp: false, base: null },
    { formatters: { level: () => ({}) }, timestamp: pino.stdTimeFunctions.isoTime, crlf: true },
  ])('honours the keys of %j', async (options) => {
    const error = new RangeError('too far');
    const { records } = await captured(() => pino(options, lineSink()).error(error, 'failed'));
    expect(records).toMatchObject([{ severity: 17, body: 'failed' }]);
    const { payload: _payload, ...attributes } = records[0].attributes;
    expect(attributes).toEqual({
      'exception.type': 'RangeError',
      'exception.message': 'too far',
      'exception.stacktrace': error.stack,
    });
  });

  it('maps custom levels by a known name, or else by their number', async () => {
    const { records } = await captured(() => {
      const log = pino({ customLevels: { audit: 35, emerg: 31 } }, lineSink());
      log.audit('a');
      log.emerg('b');
    });
    expect(records).toMatchObject([
      { severity: 11, severityText: 'audit' },
      { severity: 21, severityText: 'emerg' },
    ]);
  });

  it("names a record after its logger, and keeps a call's own name as a field", async () => {
    const { records } = await captured(() => {
      pino({}, lineSink()).info({ name: 'Ada' }, 'a');
      pino({ name: 'shop' }, lineSink()).info({ name: 'Ada' }, 'b');
      pino({ name: 'shop' }, lineSink()).child({ name: 'db' }).info('c');
    });
    expect(records.map(summary)).toEqual([
      ['pino', 9, 'a', { name: 'Ada' }],
      ['shop', 9, 'b', { name: 'Ada' }],
      ['db', 9, 'c', {}],
    ]);
  });

  it("leaves a serializer's error to the app", () => {
    const { recorder, problems } = startRecording({ capture: ['pino'] });
    const log = pino({ serializers: { a: (a) => a.b.c } }, lineSink());
    expect(() => log.info({ a: 1 })).toThrow(TypeError);
    expect([recorder.records, problems]).toEqual([[], []]);
  });
});

it('captures only what was asked for, once after a restart, and nothing after shutdown', async () => {
  const log = pino({}, lineSink());
  startRecording({ capture: ['console', 'pino'] });
  const { pipeline, messages } = startRecording({ capture: ['pino', 'pino'] });
  console.log('not asked for');
  log.info('once');
  await pipeline.shutdown();
  log.info('too late');
  expect(messages()).toEqual(['once']);
});

it('does not capture what an output prints', () => {
  const seen = [];
  const log = pino({}, lineSink());
  const write = ({ message }) => (seen.push(message), console.log(message), log.info(message));
  startQuietly({ capture: ['console', 'pino'], outputs: [{ write }] });
  createLogger().info('ours');
  console.log('theirs');
  expect(seen).toEqual(['ours', 'theirs']);
});

it('prints nothing again, but writes to an ndjson file, and leaves its own warnings out', async () => {
  const path = `${tempFolder()}/all.ndjson`;
  const { stdout, stderr } = await runScript(
    `import { start } from 'logferry';
    import pino from 'pino';
    const ndjson = [true, { stream: process.stderr }, { path: ${JSON.stringify(path)} }];
    start({ capture: ['console', 'pino'], ndjson });
    console.log('1');
    pino().info('2');`,
    { env: { LOG_LEVEL: 'loud' } },
  );
  expect(parseLines(stdout)).toMatchObject([1, { msg: '2' }]);
  expect(stderr).toMatch(/^logferry: LOG_LEVEL is ignored.*\n$/);
  expect(readLines(path).map(({ msg }) => msg)).toEqual(['1', '2']);
});

it('refuses an unknown source', () => {
  expect(() => startQuietly({ capture: ['winston'] })).toThrow(
    'capture[0] must be one of console, stdio, pino, requests',
  );
});
