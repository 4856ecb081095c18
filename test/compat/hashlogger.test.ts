import http from 'node:http';
import express from 'express';
import hashlogger from 'logferry/compat/hashlogger';
import { afterEach, expect, it, vi } from 'vitest';
import { until } from '../support/pipeline.ts';
import { runScript } from '../support/process.ts';
import { listen } from '../support/receiver.ts';
import { hashloggerDatabase } from './memory-backends.ts';
import { freezeTime } from './support.ts';

const api = hashlogger();

afterEach(() => api.stop());

async function aggregator(more) {
  const [db, troubles] = [hashloggerDatabase(), []];
  const { url } = await listen(
    http.createServer(express().post('/sum', api.aggregationRoute).use('/charts', api.charts())),
  );
  const app = {
    aggregatorToken: 'secret',
    aggregatorUrl: `${url}/sum`,
    interval: { seconds: [1] },
    handleError: (trouble) => troubles.push(trouble),
    ...more,
  };
  api.init(app, db, 'server');
  return { db, app, url, troubles };
}

const total = (db, pick) =>
  db.rows
    .filter(({ type }) => type === 'seconds')
    .reduce((sum, { data }) => sum + (pick(data) ?? 0), 0);

it('sums the counts of several processes, and refuses a wrong token', async () => {
  const { db, app } = await aggregator();
  const instance = (aggregatorToken) =>
    runScript(
      `const done = () => {};
    require('logferry/compat/hashlogger')().init(${JSON.stringify({ ...app, aggregatorToken, handleError: 'log-error' })}, new Proxy({}, { get: () => done }));
    info('cart@a#b'); setInterval(done, 1000);`,
      { name: 'app.cjs' },
    );
  const [, , refused] = ['secret', 'secret', 'wrong'].map(instance);
  globalThis.info('cart');
  await until(
    () =>
      total(db, (data) => data.info.cart?.['tag-total']) === 5 &&
      refused.output.stderr.includes('refused the token'),
  );
  expect([total(db, (data) => data.info.cart?.a), db.tags.info.cart.toSorted()]).toEqual([
    2,
    ['a', 'b', 'no-tag', 'tag-total'],
  ]);
  expect([api.checkToken('secret'), api.checkToken('secre'), api.checkToken(['secret'])]).toEqual([
    true,
    false,
    false,
  ]);
});

it('rolls up, stores alerts, calls its handlers and serves the rows', async () => {
  freezeTime(['Date', 'setTimeout', 'clearTimeout']);
  vi.setSystemTime(new Date('2026-01-31T23:59:00Z'));
  const handled = [];
  const { db, url, troubles } = await aggregator({
    interval: { seconds: [30], minutes: [1], months: [1] },
    alert: { 'err@db#read': { max: 1 }, 'info@beat#a': { min: 1 } },
    instanceDataHandler: (config, server, counts) =>
      handled.push([config.db === db, server, counts]),
    aggregateDataHandler: (_config, _server, counts) => handled.push(counts.err),
  });
  const posted = vi.spyOn(globalThis, 'fetch');
  for (const count of [1, 2]) {
    for (let i = 0; i < count; i++) globalThis.err('db@read');
    if (count === 1) globalThis.info('beat@a');
    vi.advanceTimersByTime(count === 1 ? 30_000 : 29_000);
    await posted.mock.results.at(-1).value;
    await vi.advanceTimersByTimeAsync(1000);
  }
  const end = Date.parse('2026-02-01T00:00:00Z') / 1000;
  expect(
    db.rows.map(({ type, interval, time, data }) => [type, interval, time - end, data.err.db.read]),
  ).toEqual([
    ['seconds', 30, -30, 1],
    ['seconds', 30, 0, 2],
    ['minutes', 1, 0, 3],
    ['months', 1, 0, 3],
    ['alerts', null, 0, 2],
  ]);
  expect(db.asked).toEqual([
    ['minutes', 1, 60],
    ['months', 1, 31 * 86_400],
  ]);
  expect([db.rows.at(-1).data.info, troubles]).toEqual([{ beat: { a: 0 } }, []]);
  expect(handled.slice(0, 2)).toEqual([
    [true, 'server', { data: { err: { db: { read: 1 } }, warn: {}, info: { beat: { a: 1 } } } }],
    { db: { read: 1, 'tag-total': 1 } },
  ]);

  const get = async (path) => (await fetch(`${url}/charts/${path}`)).json();
  const times = async (format) =>
    (await get(`plot-data?type=seconds&interval=30&format=${format}`)).map(
      ({ time }) => time - end,
    );
  expect([
    await times('recent&count=1'),
    await times(`timestamp&timestamp=${end - 30}`),
    await times(`interval&from=0&to=${end - 1}`),
  ]).toEqual([[0], [-30, 0], [-30]]);
  expect([await get('get-tags'), (await get('plot-data?type=odd')).message]).toEqual([
    db.tags,
    expect.stringContaining('interval'),
  ]);
  expect(await get('api/counters?interval=1m')).toMatchObject({
    rows: [{ end: end * 1000, counts: { tags: { error: { db: { read: 3 } } } } }],
    breaches: [
      { bound: 'max', count: 2 },
      { bound: 'min', count: 0 },
    ],
  });
});

it('rolls up in a database that leaves the choice of finer rows to logferry, as at first', async () => {
  freezeTime(['Date', 'setTimeout', 'clearTimeout']);
  vi.setSystemTime(new Date('2026-01-31T23:59:00Z'));
  const { db } = await aggregator({ interval: { seconds: [2, 4] } });
  db.getDataForAggregator = (type, interval, from, to, done) =>
    db.getData(type, interval, from + 1, to, done);
  vi.spyOn(globalThis, 'fetch').mockImplementation(async (_url, { body }) => {
    api.handleAggregation(JSON.parse(body).data);
    return { ok: true, text: () => 'hi' };
  });
  for (const _ of [1, 2, 3, 4]) {
    globalThis.err('db@read');
    await vi.advanceTimersByTimeAsync(2000);
  }
  await vi.advanceTimersByTimeAsync(1000);
  const sums = db.rows.filter(({ interval }) => interval === 4);
  expect(sums.map(({ data }) => data.err.db.read)).toEqual([2, 2]);
});

it('returns from err, warn and info what the original does', async () => {
  const { db } = await aggregator();
  const { err, warn } = globalThis;
  const made = err('disk');
  expect([made.obj.tag, made.obj.name, made.currentMsg, made.m().msg]).toEqual([
    'disk@no-tag',
    'disk',
    '',
    'Error!!',
  ]);
  expect([made.m('%d full', 2).currentMsg, err('a@b#c').obj.tag, err().obj.tag]).toEqual([
    '2 full',
    'a@b#c',
    'globalError@no-tag',
  ]);
  const [wrapped, plain] = [err(made.obj), { message: 'old' }];
  expect([wrapped.currentMsg, wrapped.m('save').msg, warn('w').m().msg]).toEqual([
    '',
    'save -> 2 full',
    'Warn',
  ]);
  expect([err(plain, 'p').m('new').obj === plain, plain.message]).toEqual([true, 'new -> old']);
  const { data } = await until(() => db.rows.find((row) => row.data.err.disk));
  expect([data.err.disk['no-tag'], data.err.globalError['no-tag']]).toEqual([1, 2]);
});

it('takes other names, defaults and tracking for each category', async () => {
  const { db } = await aggregator({
    api: { err: 'fail' },
    err: { msgSeparator: ': ', defaultTagType: 'oops' },
    warn: { track: false, defaultMessage: 'hm' },
  });
  expect([
    globalThis.fail(new Error('b')).m('a').obj.message,
    globalThis.warn('w').msg,
    globalThis.info().msg,
  ]).toEqual(['a: b', 'hm', 'Info']);
  const { data } = await until(() => db.rows.find((row) => row.data.err.oops));
  expect([Object.keys(data.warn), Object.keys(data.info)]).toEqual([[], ['globalInfo']]);
});

it('keeps counts that it could not post, and reports a database that fails', async () => {
  const { db, troubles } = await aggregator();
  vi.spyOn(globalThis, 'fetch').mockRejectedValueOnce(new Error('down'));
  globalThis.warn('a');
  await until(() => total(db, (data) => data.warn.a?.['no-tag']) === 1);
  db.storeData = (...args) => args.at(-1)(new Error('full'));
  await until(() => troubles.length > 1);
  expect(troubles.slice(0, 2)).toMatchObject([
    { name: 'no-track', errorObj: { message: 'down' } },
    { name: 'no-info', errorObj: { message: 'full' } },
  ]);
});

it.each([
  [{ aggregatorToken: undefined }, 'app.aggregatorToken'],
  [{ interval: { seconds: [7] } }, 'app.interval.seconds'],
  [{ alert: { 'err@a': {} } }, 'app.alert.err@a'],
])('throws for %j', async (bad, name) => {
  const { app, db } = await aggregator();
  expect(() => api.init({ ...app, ...bad }, db)).toThrow(name);
  expect(() => api.init(app, { ...db, getTags: undefined })).toThrow('db.getTags');
});
