import http from 'node:http';
import Fastify from 'fastify';
import { createLogger, withContext } from 'logferry';
import pinoHttp from 'pino-http';
import { expect, it, vi } from 'vitest';
import { startRecording, until } from '../support/pipeline.ts';
import { listen } from '../support/receiver.ts';

const HIDDEN = '[Redacted]';

it.each([57, 0, 3, 35, 100, Infinity, '30', 'gold'])('logs level: %s as a field', (level) => {
  const { log, recorder } = startRecording();
  const child = log.child({ level });
  child.debug('off');
  child.warn('hit');
  expect(recorder.records).toMatchObject([{ message: 'hit', fields: { level } }]);
});

it.each([20, 'debug'])('takes level: %s as the minimum', (level) => {
  const { log, recorder } = startRecording();
  log.child({ level }).debug('on');
  expect(recorder.records.map(({ fields }) => fields)).toEqual([{}]);
});

it('sets the level by assignment, and keeps the method', () => {
  const { log, messages } = startRecording();
  const child = log.child({});
  log.level = 'debug';
  child.debug('on');
  expect([log.level(), `${log.level}`, JSON.stringify(log.level)]).toEqual([
    20,
    'debug',
    '"debug"',
  ]);
  const other = createLogger();
  other.level = log.level;
  log.level('silent');
  other.debug('copied');
  child.fatal('off');
  other.silent('never');
  expect(messages()).toEqual(['on', 'copied']);
  expect(() => (log.level = 'loud')).toThrow('level must be');
});

it('lets a test spy on the level method', () => {
  const { log } = startRecording();
  const spy = vi.spyOn(log, 'level');
  log.level('warn');
  expect(spy).toHaveBeenCalledWith('warn');
  spy.mockRestore();
  expect(log.level()).toBe(40);
});

it("hides a child's paths in all that it logs, and in nothing else", () => {
  const { log, recorder } = startRecording({ redact: ['all'] });
  const parent = log.child({ bound: { pin: 1 } });
  const child = parent.child({}, { redact: ['pin'] }).child({}, { redact: { paths: ['a.b'] } });
  withContext({ context: { pin: 1 } }, () => {
    child.info({ pin: 1, all: 1, a: { b: 1 } }, '%j', { pin: 1 });
    parent.info({ pin: 1 }, 'm');
  });
  createLogger({ redact: ['pin'], pin: 1 }).info('m');
  const [hidden, shown] = [{ pin: HIDDEN }, { pin: 1 }];
  expect(recorder.records.map(({ message, fields }) => [message, fields])).toEqual([
    [
      JSON.stringify(hidden),
      { ...hidden, bound: hidden, context: hidden, all: HIDDEN, a: { b: HIDDEN } },
    ],
    ['m', { ...shown, bound: shown, context: shown }],
    ['m', hidden],
  ]);
});

it("puts a child's prefix after its parent's", () => {
  const { messages } = startRecording();
  createLogger({ msgPrefix: '[a] ' }).child({}, { msgPrefix: '5%d ' }).info('%d', 1);
  expect(messages()).toEqual(['[a] 5%d 1']);
});

it('tells of an option that it does not know, and refuses a bad one', async () => {
  const { log, said } = startRecording();
  log.child({}, { formatters: {} });
  await until(() => said().includes('"formatters"'));
  expect(() => log.child({}, { redact: 'pin' })).toThrow('redact must be');
});

it("serves as Fastify's loggerInstance", async () => {
  const { log, recorder, problems } = startRecording({ redact: ['token'] });
  const app = Fastify({ loggerInstance: log });
  await app.register(
    async (plugin) => {
      const options = { logLevel: 'debug', logSerializers: { n: (n) => n * 2 } };
      plugin.get('/a', options, async (request) => {
        request.log.debug({ user: { id: 7 }, n: 1 }, 'inside');
        throw new TypeError('outer', { cause: new Error('inner') });
      });
    },
    { logSerializers: { user: (user) => user.id } },
  );
  app.get('/quiet', { logLevel: 'silent' }, async () => 'ok');
  await app.inject('/quiet');
  await app.inject('/a?token=1');
  app.log.level = 'warn';
  app.log.info('off');
  await app.close();
  expect(recorder.records).toMatchObject([
    { message: 'incoming request', fields: { req: { url: `/a?token=${HIDDEN}` } } },
    { message: 'inside', fields: { reqId: 'req-2', user: 7, n: 2 } },
    { message: 'outer', fields: { err: { name: 'TypeError', cause: { message: 'inner' } } } },
    { message: 'request completed', fields: { res: { statusCode: 500 } } },
  ]);
  expect(problems).toEqual([]);
});

it("serves as pino-http's logger", async () => {
  const { log, recorder, problems } = startRecording();
  const middleware = pinoHttp({ logger: log, useLevel: 'warn', redact: ['req.headers'] });
  const server = http.createServer((req, res) => middleware(req, res, () => res.end()));
  await fetch(`${(await listen(server)).url}/a`);
  await until(() => recorder.records.length > 0);
  expect(recorder.records).toMatchObject([
    { message: 'request completed', fields: { req: { url: '/a', headers: HIDDEN } } },
  ]);
  expect(problems).toEqual([]);
});

it("takes pino-http's customProps, as they are at each record", async () => {
  const { log, recorder, problems } = startRecording();
  const middleware = pinoHttp({
    logger: log,
    customProps: (req) => ({ user: req.user ?? 'none' }),
  });
  const server = http.createServer((req, res) => {
    middleware(req, res);
    req.log.info('signing in');
    req.user = 'a';
    res.end();
  });
  await fetch((await listen(server)).url);
  await until(() => recorder.records.length === 2);
  expect(recorder.records.map(({ fields }) => fields.user)).toEqual(['none', 'a']);
  expect(problems).toEqual([]);
});

it('takes an event name from a field of the call, or else of the logger', () => {
  const { recorder } = startRecording();
  const log = createLogger({ name: 'shop' }).child({ 'otel.event.name': 'order', region: 'eu' });
  log.info({ 'otel.event.name': 'order.paid', id: 7 }, 'paid');
  log.info('seen');
  log.info({ 'otel.event.name': 7 }, 'no name');
  expect(recorder.records.map(({ eventName, fields }) => [eventName, fields])).toEqual([
    ['order.paid', { region: 'eu', id: 7 }],
    ['order', { region: 'eu' }],
    [undefined, { region: 'eu', 'otel.event.name': 7 }],
  ]);
});
