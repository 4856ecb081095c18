import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import LogIt from 'logferry/compat/logit';
import { createMongoStore } from 'logferry/stores';
import { BSON, Decimal128, Long, MongoClient, ObjectId } from 'mongodb';
import { expect, it, onTestFinished, vi } from 'vitest';
import { logferry } from '../cli/command.ts';
import { range, until } from '../support/pipeline.ts';
import { ROOT } from '../support/process.ts';
import { startMongo } from './databases.ts';
import { numbersOf, opened, paged, steppedFollower } from './following.ts';

const NOON = Date.parse('2026-03-01T12:00:00Z');
const PATIENTLY = { timeout: 60_000 };
const lineAt = (n, time, more) => ({
  level: 30,
  msg: 'm',
  time: new Date(time).toISOString(),
  n,
  ...more,
});
const traceOf = (n) => String(n + 1).padStart(32, '0');

async function database() {
  const server = await startMongo();
  const client = await MongoClient.connect(server.url);
  onTestFinished(() => client.close());
  const open = (options) => opened(createMongoStore, { url: server.url, ...options });
  return { server, db: client.db(), logs: client.db().collection('logs'), open };
}

/** What a writer whose clock shows `time` would store. */
const documentAt = (n, time) => ({
  _id: new ObjectId(ObjectId.generate(Math.floor(time / 1000))),
  logferry: 1,
  time: new Date(time),
  json: JSON.stringify(lineAt(n, time)),
});

async function examinedBy(db, work) {
  const scanned = async () => {
    const { queryExecutor } = (await db.command({ serverStatus: 1 })).metrics;
    return queryExecutor.scanned + queryExecutor.scannedObjects;
  };
  const before = await scanned();
  return [await work(), (await scanned()) - before];
}

it('drops a record that the server can never take, says so, and stores the rest', async () => {
  const { server, db, open } = await database();
  const store = open({ queueBytes: '64m' });
  await db.createCollection('logs', { validator: { level: { $ne: 60 } } });
  await db.collection('logs').createIndex({ trace_id: 1 }, { unique: true, sparse: true });
  store.add({ n: 0 });
  store.add({ n: 'large', text: '語'.repeat(6_000_000) });
  store.add(lineAt('invalid', Date.now(), { level: 60 }));
  for (const n of [1, 'not unique'])
    store.add(lineAt(n, Date.now() + 60_000, { trace_id: traceOf(1) }));
  expect([await store.flush(PATIENTLY), store.stats(), await numbersOf(store.stream())]).toEqual([
    false,
    { queued: 0, dropped: 3 },
    [0, 1],
  ]);
  expect(store.problems.join()).toContain('over 16 MiB');

  const { hostname: host, port } = new URL(server.url);
  const [plain, problems] = [new LogIt.stores.mongo({ host, port, collection: 'plain' }), []];
  const log = new LogIt({ store: plain.on('error', ({ message }) => problems.push(message)) });
  const deep = range(250).reduce((inner) => ({ inner }), {});
  for (const details of [{ 'a\0b': 1 }, deep, { _bsontype: 'Long' }])
    log.info({ msg: 'bad', details });
  log.info('good');
  await plain.close();
  expect(await db.collection('plain').distinct('msg')).toEqual(['good']);
  expect(problems.join()).toContain('null bytes');
});

it('keeps what it acknowledged through a kill, and follows across the restart', async () => {
  const { server, open } = await database();
  const [writer, reader, seen] = [open(), open(), []];
  writer.add({ n: 0 });
  await writer.flush(PATIENTLY);
  void (async () => {
    for await (const { n } of reader.stream({ follow: true, interval: 20 })) seen.push(n);
  })();
  await until(() => seen.length === 1);
  for (const n of range(50).slice(1)) writer.add({ n });
  expect(await writer.flush(PATIENTLY)).toBe(true);
  await server.kill();
  // These wait out the outage, while another writer gets in first with later ones.
  for (const n of [50, 51]) writer.add(lineAt(n, Date.now()));
  await until(() => reader.problems.length > 0);
  await server.restart();
  open().add(lineAt(52, Date.now()));
  await until(() => seen.length >= 53, 60_000);
  expect([seen.toSorted((a, b) => a - b), await numbersOf(open().stream())]).toEqual([
    range(53),
    range(53),
  ]);
});

it('waits for the journal when the URL asks a lone server for a majority', async () => {
  const { server, open } = await database();
  const store = open({ url: `${server.url}?w=majority` });
  for (const n of range(3)) {
    store.add({ n });
    expect(await store.flush(PATIENTLY)).toBe(true);
  }
  await server.kill();
  await server.restart();
  expect(await numbersOf(open().query())).toEqual(range(3));
});

it('sends a batch again when its journal write was not confirmed, and stores it once', async () => {
  const { db, logs, open } = await database();
  await db.admin().command({
    configureFailPoint: 'failCommand',
    mode: { times: 2 },
    data: { failCommands: ['insert'], writeConcernError: { code: 64, errmsg: 'timed out' } },
  });
  const store = open();
  store.add({ n: 0 });
  expect([await store.flush(PATIENTLY), await logs.countDocuments()]).toEqual([true, 1]);
  expect(Number((await db.command({ serverStatus: 1 })).opcounters.insert)).toBeGreaterThanOrEqual(
    3,
  );
});

it('follows writers whatever their clocks and ids, and gives nothing twice', async () => {
  const { db, logs, open } = await database();
  await logs.insertMany(range(2500).map((n) => documentAt(n, NOON + n)));
  const [fromStart, fromEnd] = await Promise.all(
    [false, true].map((end) => steppedFollower(open(), end)),
  );
  await logs.insertOne(documentAt('late', NOON - 10_000));
  expect([await fromStart(), await fromEnd()]).toEqual([[...range(2500), 'late'], ['late']]);

  const addSkewed = async () => {
    for (const [n, skew] of [3_600_000, -3_600_000, 10_000, -10_000].entries()) {
      await logs.insertMany([documentAt(n, NOON + skew), { _id: randomUUID(), n: 'text' }]);
      expect([await fromEnd(), await fromEnd()]).toEqual([[n, 'text'], []]);
    }
  };
  await addSkewed();
  // Once those have settled, a look no longer walks past them.
  const repeated = [];
  const isCheap = async () => (await examinedBy(db, () => fromEnd(repeated)))[1] < 600;
  await vi.waitUntil(isCheap, { timeout: 30_000, interval: 500 });
  expect(repeated).toEqual([]);
  await logs.deleteMany({ n: 'text' });
  await addSkewed();
});

it("orders two writers' records by time, in both directions and across pages", async () => {
  const { open } = await database();
  const writers = [open(), open()];
  // The last 1,500 share a millisecond.
  for (const n of range(4000))
    writers[n < 2500 ? n % 2 : 0].add(lineAt(n, NOON + Math.min(n, 2500)));
  await Promise.all(writers.map((writer) => writer.flush(PATIENTLY)));
  const [store] = writers;
  expect(await numbersOf(store.stream())).toEqual(range(4000));
  expect(await numbersOf(store.query({ newestFirst: true }))).toEqual(range(4000).toReversed());
  expect(await paged(store, false, 900)).toEqual(range(4000));
  expect(await paged(store, true, 900)).toEqual(range(4000).toReversed());
});

it('answers by trace and by time from its indexes, and leaves room for a TTL index', async () => {
  const { db, logs, open } = await database();
  const store = open();
  for (const n of range(5000)) store.add(lineAt(n, NOON + n, { trace_id: traceOf(n >> 1) }));
  await store.flush(PATIENTLY);
  await until(async () => (await logs.indexes()).length === 4);
  await logs.insertOne(lineAt('foreign', NOON + 7, { trace_id: traceOf(3) }));
  for (const query of [{ trace: traceOf(3) }, { since: NOON + 6, until: NOON + 8 }]) {
    const [found, examined] = await examinedBy(db, () => numbersOf(store.query(query)));
    expect(found).toEqual([6, 7, 'foreign']);
    expect(examined).toBeLessThan(40);
  }
  const [, examined] = await examinedBy(db, () => numbersOf(store.query()));
  expect(examined).toBeLessThan(5000 * 5);
  expect(await logs.createIndex({ time: 1 }, { expireAfterSeconds: 2 ** 30 })).toBe('time_1');
});

it("reads other programs' documents, with ids of any type and every digit of a Long", async () => {
  const { server, db, logs, open } = await database();
  const ids = [
    ...range(1100),
    Long.fromString('2305843009213693953'),
    ...range(2100).map((n) => `id-${String(n).padStart(4, '0')}`),
    { part: 1 },
    new ObjectId(),
    new Date(),
  ];
  await logs.insertMany(ids.map((_id, n) => ({ _id, n })));
  const store = open();
  await logs.createIndex({ logferry: 1, _id: 1 });
  const [found, examined] = await examinedBy(db, () => numbersOf(store.query()));
  expect([found, examined < ids.length * 3]).toEqual([range(ids.length), true]);
  expect(await numbersOf(store.stream())).toEqual(range(ids.length));
  expect(await paged(store, true, 1052)).toEqual(range(ids.length).toReversed());

  await db.collection('values').insertOne({
    ...lineAt(Long.fromNumber(7), NOON),
    logferry: 'mine',
    big: [Long.fromString('-2305843009213693953')],
    price: Decimal128.fromString('0.10'),
    at: new Date(NOON),
    pattern: /a/i,
    ratio: NaN,
    double: 1e20,
  });
  expect(await Array.fromAsync(open({ collection: 'values' }).query())).toEqual([
    {
      ...lineAt(7, NOON),
      logferry: 'mine',
      big: [-2_305_843_009_213_693_953n],
      price: '0.10',
      at: '2026-03-01T12:00:00.000Z',
      pattern: '/a/i',
      ratio: 'NaN',
      double: 1e20,
    },
  ]);
  const flags = ['--mongo-url', server.url, '--collection', 'values', '--ndjson'];
  expect((await logferry(['query', ...flags])).stdout).toContain('-2305843009213693953');
});

it('opens a collection that the first release wrote, and adds to it', async () => {
  const { db, logs, open } = await database();
  const documents = BSON.EJSON.parse(
    readFileSync(join(ROOT, 'test/fixtures/mongodb-v1.json'), 'utf8'),
  );
  await logs.insertMany(documents);
  await logs.createIndexes([{ key: { trace_id: 1 } }, { key: { time: 1 } }]);
  const [store, records] = [open(), documents.map(({ json }) => JSON.parse(json))];
  expect(await Array.fromAsync(store.stream())).toEqual(records);
  expect(await Array.fromAsync(store.query({ trace: 'ab'.repeat(16), since: 0 }))).toEqual([
    records[1],
  ]);
  store.add(lineAt('new', Date.parse('2100-01-01')));
  expect(await numbersOf(store.query({ newestFirst: true, limit: 1 }))).toEqual(['new']);

  await db.collection('large').insertMany(range(21_000).map((n) => documentAt(n, NOON + n)));
  const large = open({ collection: 'large' });
  const newest = () => numbersOf(large.query({ newestFirst: true, limit: 1 }));
  const [found, examined] = await examinedBy(db, newest);
  expect([found, examined < 3000]).toEqual([[20_999], true]);
  expect(await paged(large, false, 8000)).toEqual(range(21_000));
});
