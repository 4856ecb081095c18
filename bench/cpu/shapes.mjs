// What is logged. Each shape turns a logger with two bindings into the function for one call.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

export const standardFields = (n) => ({
  method: 'GET',
  path: '/orders/recent',
  status: 200,
  n,
  duration: n / 8 + 0.0625,
  cached: n % 2 === 0,
});

const standard = (log) => (n) => log.info(standardFields(n), 'request handled');
const NON_ASCII = 'Grüße aus 東京, привет мир. '.repeat(50);
const FIFTY = Object.fromEntries(
  Array.from({ length: 50 }, (_, i) => [`field${i}`, i % 2 ? i : `value ${i}`]),
);
const ERROR = new Error('payment failed', {
  cause: Object.assign(new Error('timed out'), { code: 'ETIMEDOUT' }),
});
const isOurs = (stack) => stack.startsWith('logferry');

/** `records` keeps the slower shapes short. The peers log tags and topics as fields. */
export const SHAPES = {
  standard: { call: standard },
  'below the level': {
    call(log) {
      // As in an app, the logger is also in use above the level. That changes what V8 compiles.
      for (let n = 0; n < 10_000; n++) standard(log)(n);
      return (n) => log.debug(standardFields(n), 'request handled');
    },
    perTurn: 100_000,
  },
  'a bare message': { call: (log) => () => log.info('request handled') },
  'a child for each record': { call: (log) => (n) => standard(log.child({ userId: n }))(n) },
  'nested objects': {
    call: (log) => (n) =>
      log.info(
        {
          user: { id: n, roles: ['admin', 'dev'], address: { city: 'Oslo', zip: '0150' } },
          items: [
            { sku: 'a', count: 1 },
            { sku: 'b', count: 2 },
          ],
        },
        'order placed',
      ),
  },
  'an error with a cause': {
    call: (log) => () => log.info({ err: ERROR }, 'failed'),
    records: 100_000,
  },
  '2 KB of non-ASCII text': { call: (log) => (n) => log.info({ n }, NON_ASCII), records: 50_000 },
  '50 fields': { call: (log) => () => log.info({ ...FIFTY }, 'wide'), records: 50_000 },
  'ever-changing keys': { call: (log) => (n) => log.info({ [`key${n}`]: n, status: 200 }, 'odd') },
  'redaction on': {
    call: (log) => (n) => log.info({ ...standardFields(n), password: 'x' }, 'login'),
    redact: ['password', 'user.token'],
  },
  tags: {
    call(log, stack) {
      if (!isOurs(stack)) return () => log.info({ tag: 'cart', subtags: ['add'] }, 'item added');
      const { info } = require('logferry/tags').createTagLogger();
      return () => info('cart@add').m('item added');
    },
  },
  topics: {
    call(log, stack) {
      if (!isOurs(stack))
        return (n) =>
          log.info(Object.assign(standardFields(n), { topic: 'ok' }), 'request handled');
      const topics = require('logferry/topics').createTopicLogger('api', {
        region: 'eu-west-1',
        requestId: 'f81d4fae-7dec',
      });
      return (n) => topics.ok('request handled', standardFields(n));
    },
  },
  'one record for each turn': { call: standard, perTurn: 1, records: 100_000 },
};
