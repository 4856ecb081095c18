import type { Document } from 'mongodb';
import { MongoCollection, databaseLease } from '../../stores/mongo/collection.js';
import type { LineStore } from '../../stores/store.js';
import * as load from '../../platform/lazy-databases.cjs';
import type { Bag } from '../../record/values/kinds.js';
import { mongoStore } from '../../stores/create.js';
import type { Plugin, Settings, SummaryQuery } from './types.js';

const GROUP_NAME = /^(?:logs|\d{4}(?:_\d\d?){0,2})$/;
const DAY = 86_400_000;

/** In local time. Weeks start on Sunday, and the days before the first one are week 0. */
export function timeGroupOf(date: Date, period: string): string {
  const year = date.getFullYear();
  const [month, day] = [date.getMonth() + 1, date.getDate()].map((part) =>
    String(part).padStart(2, '0'),
  );
  const dayOfYear = (Date.UTC(year, date.getMonth(), date.getDate()) - Date.UTC(year, 0)) / DAY;
  const week = Math.floor((dayOfYear + 7 - date.getDay()) / 7);
  return (
    {
      day: `${year}_${month}_${day}`,
      week: `${year}_${week}`,
      month: `${year}_${month}`,
      year: `${year}`,
    }[period] ?? 'logs'
  );
}

/** One collection for each period, through logferry's MongoDB store. */
export class MongoPlugin implements Plugin {
  readonly #readers = new Map<string, MongoCollection>();
  #settings!: Settings['db'];
  #current: { name: string; store: LineStore } | undefined;

  initPlugin(_modules: unknown, { db }: Settings): void {
    load.mongodb();
    this.#settings = db;
  }

  saveThread(record: Bag): void {
    const name = timeGroupOf(new Date(), this.#settings.group);
    if (this.#current?.name !== name)
      this.#current = {
        name,
        store: mongoStore(
          { url: this.#settings.host, collection: name },
          { indexes: [{ date: -1 }] },
        ),
      };
    this.#current.store.add(record);
  }

  async getTimeGroups(): Promise<{ timeGroups: string[] }> {
    const lease = databaseLease({ server: this.#settings.host, database: undefined });
    const all = await lease
      .use((db) => db.listCollections({}, { nameOnly: true }).toArray())
      .finally(() => lease.close());
    const names = all.map(({ name }) => name).filter((name) => GROUP_NAME.test(name));
    return { timeGroups: names.toSorted((a, b) => b.localeCompare(a, 'en', { numeric: true })) };
  }

  /** Only plain values from the request reach the query. */
  loadThreadsSummaries({ db, before, limit = 50, filters = [] }: SummaryQuery): Promise<Bag[]> {
    const query: Document = before ? { date: { $lt: new Date(before).getTime() } } : {};
    for (const { name, values } of filters) {
      if (/^\w+$/.test(name) && values.length > 0)
        query[name] = { $in: values.filter((value) => typeof value !== 'object') };
    }
    const projection = { thread: 0, response: 0, body: 0, query: 0, finish: 0 };
    return this.#read(db, (collection) =>
      collection
        .find(query, { projection })
        .sort({ date: -1 })
        .limit(Math.min(Number(limit) || 50, 1000))
        .toArray(),
    );
  }

  loadThreadFullInfo({ db, _id }: { db: string; _id: unknown }): Promise<Bag | null> {
    return this.#read(db, (collection) =>
      collection.findOne({ _id: new (load.mongodb().ObjectId)(String(_id)) }),
    );
  }

  async #read<T>(
    name: string,
    work: Parameters<typeof MongoCollection.prototype.use<T>>[0],
  ): Promise<T> {
    if (!GROUP_NAME.test(name)) throw new RangeError('db is not the name of a time group');
    if (this.#readers.size >= 16) this.#readers.clear();
    if (!this.#readers.has(name))
      this.#readers.set(
        name,
        new MongoCollection({ server: this.#settings.host, database: undefined, collection: name }),
      );
    // With the driver's defaults, by which a Long is a number.
    return this.#readers.get(name)!.use((_, db) => work(db.collection(name), db));
  }
}
