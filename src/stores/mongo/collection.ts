import type {
  Collection,
  Db,
  Document,
  MongoBulkWriteError,
  MongoClient,
  WriteConcernSettings,
  WriteError,
} from 'mongodb';
import * as load from '../../platform/lazy-databases.cjs';
import { Deadline, finishesBy } from '../../platform/waiting.js';
import type { ReadOptions, Source, Stretch } from '../backend.js';
import { CONNECT_TIMEOUT_MS, Lease, serverName } from '../lease.js';
import type { Server } from '../queued-writer.js';
import { documentOf, faultOf, plainDocumentOf, textOf } from './documents.js';
import { Follower } from './follower.js';
import { whileConnected } from './lost-connection.js';
import { INDEXES, pagesOf, type Use } from './pages.js';

const DUPLICATE_KEY = 11_000;

/** Codes that are about the server's state and not the document: time limits, elections, shutdown, disk. */
const PASSING_TROUBLE = new Set([
  6, 7, 24, 50, 89, 91, 112, 133, 189, 262, 365, 9001, 10_107, 11_600, 11_601, 11_602, 13_435,
  13_436, 14_031,
]);

/** A large collection takes longer to index. The server goes on with that, and so do the writes. */
const INDEX_WAIT_MS = 5000;

/** Time for the driver's own second try at a read, after a connection is lost. */
const RETRY_WAIT_MS = CONNECT_TIMEOUT_MS + 1000;

export interface MongoTarget {
  readonly server: string | MongoClient;
  readonly database: string | undefined;
  readonly collection: string;
  /** Store records as documents of their own shape, with these indexes. */
  readonly plain?: { indexes: readonly object[] };
}

export function databaseLease({
  server,
  database,
}: Pick<MongoTarget, 'server' | 'database'>): Lease<Db> {
  const mongodb = load.mongodb();
  if (typeof server !== 'string')
    return new Lease(
      async () => server.db(database),
      () => {},
    );
  const name = database ?? (/\/\/[^/]+\/([^?]+)/.exec(serverName(server))?.[1] || 'logs');
  const connect = async (): Promise<Db> =>
    (
      await mongodb.MongoClient.connect(server, { serverSelectionTimeoutMS: CONNECT_TIMEOUT_MS })
    ).db(name);
  return new Lease(connect, (db) => db.client.close());
}

export class MongoCollection implements Source, Server {
  readonly name: string;
  readonly #lease: Lease<Db>;
  /** A retry reuses its ids, so the server drops what it already has. */
  readonly #batches = new WeakMap<string[], { documents: Document[]; faults: string[] }>();
  #lastTime = 0;
  #isIndexed = false;
  #isAlone: boolean | undefined;

  constructor(private readonly target: MongoTarget) {
    this.name = typeof target.server === 'string' ? serverName(target.server) : 'MongoDB';
    this.#lease = databaseLease(target);
  }

  async append(lines: string[]): Promise<string[]> {
    const { documents, faults } = this.#batches.get(lines) ?? this.#prepare(lines);
    if (documents.length === 0) return faults;
    return this.use(async (collection, db) => {
      const options = { ordered: false, writeConcern: await this.#writeConcernOf(collection, db) };
      const inserting = collection.insertMany(documents, options).then(() => [], refusalsIn);
      const refusals = await whileConnected(db.client, inserting);
      if (!this.#isIndexed) await this.#index(collection);
      return [...faults, ...refusals];
    });
  }

  async *read(options: ReadOptions): AsyncIterable<Stretch> {
    for await (const page of pagesOf(this.use, options)) {
      const items = page.map(({ document, cursor }) => ({
        text: textOf(document),
        get cursor() {
          return cursor();
        },
      }));
      yield { items, cursor: items.at(-1)!.cursor };
    }
  }

  async follower(fromEnd: boolean): Promise<() => AsyncIterable<string[]>> {
    const follower = await new Follower(this.use).start(fromEnd);
    return () => follower.newLines();
  }

  async clear(): Promise<void> {
    await this.use((collection) => collection.deleteMany({}));
  }

  close(): Promise<void> {
    return this.#lease.close();
  }

  readonly use: Use = (work) => {
    const exact = { useBigInt64: true, promoteLongs: true, promoteValues: true };
    return this.#lease.use((db) => {
      const working = work(db.collection(this.target.collection, exact), db);
      // The user's own client may be set to wait longer for a server to come back.
      const isOwn = typeof this.target.server === 'string';
      return isOwn ? whileConnected(db.client, working, RETRY_WAIT_MS) : working;
    });
  };

  #prepare(lines: string[]): { documents: Document[]; faults: string[] } {
    const batch = { documents: [] as Document[], faults: [] as string[] };
    this.#lastTime = Math.max(this.#lastTime, Date.now());
    for (const line of lines) {
      const document = this.target.plain ? plainDocumentOf(line) : documentOf(line, this.#lastTime);
      const fault = faultOf(document);
      if (fault) batch.faults.push(fault);
      else batch.documents.push(document);
    }
    this.#batches.set(lines, batch);
    return batch;
  }

  /** The user's own, with the journal unless that turns it off. */
  async #writeConcernOf(collection: Collection, db: Db): Promise<WriteConcernSettings> {
    const { w, journal = w !== 0, wtimeoutMS } = collection.writeConcern ?? {};
    if (w !== 'majority') return { w, journal, wtimeoutMS };
    // Asked for a majority, a server that stands alone answers before its journal is written.
    this.#isAlone ??= await db.command({ hello: 1 }).then(({ setName, msg }) => !setName && !msg);
    return { w: this.#isAlone ? 1 : w, journal, wtimeoutMS };
  }

  /** Without the right to make indexes, queries are only slower. */
  async #index(collection: Collection): Promise<void> {
    this.#isIndexed = true;
    const builds = this.target.plain?.indexes.map((keys) =>
      collection.createIndex(keys as never),
    ) ?? [collection.createIndexes(INDEXES as never)];
    await finishesBy(new Deadline(INDEX_WAIT_MS), () => Promise.allSettled(builds));
  }
}

/** Why single documents were refused. Rethrows what another try may mend. */
function refusalsIn(error: MongoBulkWriteError): string[] {
  const refusals = [error.writeErrors ?? []].flat() as WriteError[];
  if (
    refusals.length === 0 ||
    error.result?.getWriteConcernError() ||
    refusals.some(({ code }) => PASSING_TROUBLE.has(code))
  )
    throw error;
  return refusals
    .filter(({ code, errmsg = '' }) => code !== DUPLICATE_KEY || !errmsg.includes('index: _id_ '))
    .map(({ code, errmsg = `error ${code}` }) => errmsg.replace(/ dup key:.*/s, '').slice(0, 200));
}
