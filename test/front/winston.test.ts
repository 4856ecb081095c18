import { Writable } from 'node:stream';
import { LogferryTransport } from 'logferry/winston';
import { describe, expect, it } from 'vitest';
import winston from 'winston';
import { capture, range, startRecording, until } from '../support/pipeline.ts';
import { runScript } from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';
import { inSpan } from '../support/tracing.ts';

const { format } = winston;
const loggerWith = (options, transport) =>
  winston.createLogger({ transports: [new LogferryTransport(transport)], ...options });

it('gives each record the span of its own call, while a slow transport holds them back', async () => {
  const { recorder } = startRecording();
  const slow = Object.assign(new Writable({ objectMode: true }), {
    log() {},
    _write: (_info, _encoding, next) => setImmediate(next),
  });
  // A format that returns a new object drops anything noted on the old one.
  const fresh = format(({ level, message }) => ({ level, message }))();
  const logger = loggerWith({ format: fresh }).add(slow).child({ a: 1 });
  const spans = Promise.all(range(200).map((n) => inSpan(() => logger.info(`${n}`))));
  expect(recorder.records.length).toBeLessThan(200);
  await until(() => recorder.records.length === 200);
  expect(recorder.records).toMatchObject(
    (await spans).map((ids, n) => ({ ...ids, message: `${n}` })),
  );
});

it('reads levels before colouring, and follows the level of the logger or its own', async () => {
  const { records } = await capture(() => {
    const coloured = format((info) => ({
      ...info,
      level: `\x1b[31m${info.level}\x1b[39m`,
      message: `\x1b[31m${info.message}\x1b[39m`,
    }))();
    const logger = loggerWith({ level: 'debug', format: coloured });
    for (const level of Object.keys(logger.levels)) logger.log(level, level);
    const syslog = loggerWith({ levels: winston.config.syslog.levels }, { level: 'crit' });
    syslog.crit('crit').error('not this');
  });
  expect(records.map(({ body, severity, severityText }) => [body, severity, severityText])).toEqual(
    Object.entries({ error: 17, warn: 13, info: 9, http: 9, verbose: 5, debug: 5, crit: 18 }).map(
      ([name, severity]) => [name, severity, name],
    ),
  );
});

describe.each([
  ['json', format.json()],
  ['errors and splat', format.combine(format.errors({ stack: true }), format.splat())],
])('with the format %s', (_, chosen) => {
  it.each([
    ['alone', (log, error) => log.error(error), 'broken'],
    ['through a child', (log, error) => log.child({ a: 1 }).error(error), 'broken'],
    ['after a message', (log, error) => log.error('failed:', error), /^failed: broken/],
    ['as the message', (log, error) => log.error({ message: error }), 'broken'],
    ['as a field', (log, err) => log.error('failed', { err }), 'failed'],
    ['for a placeholder', (log, error) => log.error('failed: %s', error), /^failed: .*broken/],
  ])('maps an error %s', async (_name, write, body) => {
    const error = new TypeError('broken', { cause: new Error('root') });
    const { records } = await capture(() => write(loggerWith({ format: chosen }), error));
    expect(records).toMatchObject([
      {
        body: expect.stringMatching(body),
        attributes: {
          'exception.type': 'TypeError',
          'exception.message': 'broken',
          'exception.stacktrace': expect.stringContaining(error.stack),
          err: { cause: { message: 'root' } },
        },
      },
    ]);
    expect(records[0].attributes).not.toHaveProperty('stack');
  });

  it('fills placeholders once, and keeps defaultMeta and metadata', async () => {
    const { records } = await capture(() => {
      const logger = loggerWith({ format: chosen, defaultMeta: { app: 'shop' } }, { name: 'web' });
      logger.info('%s paid %d', 'a%s', 7, { id: 1 });
      logger.child({ user: 'a' }).info('100% sure', { nested: { n: 1 } });
    });
    expect(records.map(({ scope, body, attributes }) => [scope.name, body, attributes])).toEqual([
      ['web', 'a%s paid 7', { app: 'shop', id: 1 }],
      ['web', '100% sure', { app: 'shop', user: 'a', nested: { n: 1 } }],
    ]);
  });
});

it("holds to what the app's formats and the pipeline hide", async () => {
  const hiding = format(({ card: _card, ...info }) => {
    if (info.private) return false;
    return { ...info, stack: info.stack?.replace('CANARY', 'x'), message: 'said' };
  })();
  const { records } = await capture(
    () => {
      const logger = loggerWith({ format: hiding });
      logger.info('a', { card: 'CANARY', pin: 'CANARY' }).info('b', { private: true });
      logger.error('c', new Error('CANARY'));
      loggerWith({}, { format: hiding }).info('d', { card: 'CANARY' });
      loggerWith({}, { silent: true }).info('CANARY');
    },
    { redact: ['pin'] },
  );
  expect(records).toHaveLength(3);
  expect(JSON.stringify(records.map(({ attributes }) => attributes))).not.toContain('CANARY');
});

it.each([
  ['alone', (log, error) => log.error(error)],
  ['after a message', (log, error) => log.error('failed:', error)],
])('does not bring back what a format took from an error: %s', async (_, write) => {
  const masking = format((info) =>
    Object.assign(info, { message: info.message.replace('CANARY', 'x') }),
  )();
  const withoutStack = format(({ stack: _stack, ...info }) => info)();
  const { records } = await capture(() => {
    write(loggerWith({ format: masking }), new TypeError('card CANARY'));
    loggerWith({ format: withoutStack }).error('failed:', new TypeError('broken'));
  });
  expect(JSON.stringify(records.map(({ body, attributes }) => [body, attributes]))).not.toContain(
    'CANARY',
  );
  expect(records[0].attributes['exception.stacktrace']).toContain('winston.test.ts');
  expect(records[1].attributes['exception.message']).toBe('broken');
  expect(records[1].attributes).not.toHaveProperty(['exception.stacktrace']);
});

it('finds the message and the stack where logstash and metadata put them', async () => {
  const { records } = await capture(() => {
    loggerWith({ format: format.logstash() }).info('paid', { id: 1 });
    loggerWith({ format: format.metadata(), defaultMeta: { a: 1 } }).error('no:', new Error('why'));
  });
  expect(records).toMatchObject([
    { body: 'paid', attributes: { id: 1 } },
    { attributes: { 'exception.message': 'why' } },
  ]);
  expect(records[1].attributes.metadata).toEqual({ a: 1 });
});

it("places the app's own levels among the known ones", async () => {
  const levels = { outage: 0, error: 1, security: 2, warn: 3, debug: 4, sql: 5 };
  const { records } = await capture(() => {
    loggerWith({ levels, level: 'sql' }).outage('a').security('b').sql('c');
    loggerWith({ levels: { only: 0 }, level: 'only' }).only('d');
  });
  expect(records.map(({ severityText, severity }) => `${severityText} ${severity}`)).toEqual([
    'outage 17',
    'security 13',
    'sql 5',
    'only 9',
  ]);
});

it.each([
  ['start({ otlp });', 'info', ['winston a', 'winston b'], ''],
  ['start({ otlp });', 'warn', ['@opentelemetry/winston-transport a', 'winston b'], ''],
  ['sdk(); start({ otlp, register: false });', 'info', ['winston a', 'winston b'], ''],
  ['sdk(); start({ ndjson: false, register: false });', 'info', [], 'a\nb\n'],
])('sends once beside the official transport: %s from %s', async (setUp, level, sent, theirs) => {
  const receiver = await startReceiver();
  const { stdout } = await runScript(`
    import { logs } from '@opentelemetry/api';
    import { OpenTelemetryTransportV3 } from '@opentelemetry/winston-transport';
    import { start as startWith } from 'logferry';
    import { LogferryTransport } from 'logferry/winston';
    import winston from 'winston';
    const otlp = ${JSON.stringify(receiver.otlp)};
    const start = (options) => startWith({ ndjson: false, ...options });
    const theirs = { emit: ({ body }) => console.log(body), enabled: () => true };
    const sdk = () => logs.setGlobalLoggerProvider({ getLogger: () => theirs });
    ${setUp}
    const transports = [new OpenTelemetryTransportV3(), new LogferryTransport({ level: '${level}' })];
    winston.createLogger({ transports }).info('a').warn('b');`);
  expect(receiver.records.map(({ scope, body }) => `${scope.name} ${body}`).sort()).toEqual(sent);
  expect(stdout).toBe(theirs);
});

it('sends a reused object each time, and nothing once removed', async () => {
  const { messages } = startRecording();
  const [transport, info] = [new LogferryTransport(), { message: 'same' }];
  const logger = winston.createLogger({ transports: [transport] });
  logger.info(info).info(info);
  await new Promise(setImmediate);
  logger.remove(transport).add(new winston.transports.Console({ silent: true }));
  logger.info('removed');
  await new Promise(setImmediate);
  expect(messages()).toEqual(['same', 'same']);
});

it('prints no line twice, and delivers at exit what winston still holds', async () => {
  const receiver = await startReceiver();
  const { stdout } = await runScript(`
    import { Writable } from 'node:stream';
    import { start } from 'logferry';
    import { LogferryTransport } from 'logferry/winston';
    import winston from 'winston';
    start({ otlp: ${JSON.stringify(receiver.otlp)} });
    const stuck = Object.assign(new Writable({ objectMode: true, write() {} }), { log() {} });
    const logger = winston.createLogger({
      transports: [new winston.transports.Console(), new LogferryTransport(), stuck],
    });
    await new Promise(setImmediate);
    for (let n = 0; n < 500; n++) logger.info(String(n));
    process.exit(0);`);
  expect(receiver.bodies()).toEqual(range(500).map(String));
  expect(stdout.match(/"0"/g)).toHaveLength(1);
});

it("sends a call whose fields are named like those of winston's record of a crash", async () => {
  const { records } = await capture(() =>
    loggerWith({}).warn('declined', { rejection: true }).warn('allowed', { exception: true }),
  );
  expect(records.map(({ attributes }) => attributes)).toEqual([
    { rejection: true },
    { exception: true },
  ]);
});

it('takes an event name from a field', () => {
  const { recorder } = startRecording();
  loggerWith({}).info('paid', { 'otel.event.name': 'order.paid', id: 7 });
  expect(recorder.records.map(({ eventName, fields }) => [eventName, fields])).toEqual([
    ['order.paid', { id: 7 }],
  ]);
});

it.each([
  [
    'format: winston.format.metadata(), transports: [new LogferryTransport(), new winston.transports.Console({ handleExceptions: true })]',
    0,
  ],
  ['transports: [new LogferryTransport({ handleExceptions: true })]', 1],
  ['exceptionHandlers: [new LogferryTransport()], transports: [new LogferryTransport()]', 1],
  [
    'transports: [new LogferryTransport(), new winston.transports.Console({ handleExceptions: true })]',
    0,
  ],
])("takes winston's record of a crash only if asked: %s", async (options, count) => {
  const receiver = await startReceiver();
  await runScript(`
    import { start } from 'logferry';
    import { LogferryTransport } from 'logferry/winston';
    import winston from 'winston';
    start({ otlp: ${JSON.stringify(receiver.otlp)} });
    winston.createLogger({ exitOnError: false, ${options} });
    setImmediate(() => { throw new Error('crash'); });`);
  expect(receiver.records.filter(({ scope }) => scope.name === 'winston')).toMatchObject(
    range(count).map(() => ({ attributes: { 'exception.message': 'crash' } })),
  );
});

it('refuses an unknown option', () => {
  expect(() => new LogferryTransport({ lvl: 'info' })).toThrow('LogferryTransport.lvl is not');
});
