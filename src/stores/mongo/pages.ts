// Reads a collection in order, a page at a time. Our documents sort by time. Others need have no
// time, so they sort by `_id`. Each kind has its own indexed query, and the results are merged.
import type { Collection, Db, Document } from 'mongodb';
import * as load from '../../platform/lazy-databases.cjs';
import type { Filter } from '../../reading/filter.js';
import type { ReadOptions } from '../backend.js';
import { FORMAT_VERSION } from './documents.js';

export const PAGE = 1000;

export type Use = <T>(work: (collection: Collection, db: Db) => Promise<T>) => Promise<T>;

const OURS = { logferry: FORMAT_VERSION };
const KIND_INDEX = 'logferry_1__id_1';

/** None is on `time` alone, which leaves that to a TTL index of the user's. */
export const INDEXES = [
  { key: { time: 1, _id: 1 }, partialFilterExpression: OURS },
  {
    key: { trace_id: 1, time: 1, _id: 1 },
    partialFilterExpression: { ...OURS, trace_id: { $exists: true } },
  },
  { key: { logferry: 1, _id: 1 }, name: KIND_INDEX },
];

/** Without those indexes each page would read every document, so a larger collection is read by `_id`. */
const MAX_UNINDEXED = 20_000;

/** The last document that was read of one kind. */
type Edge = { _id: unknown; time?: Date } | null;

interface Kind {
  readonly query: Document;
  readonly byTime?: true;
  edge: Edge;
  /** Fetched and not yet given, the next one last. */
  waiting: Document[];
  hasMore: boolean;
}

export interface Found {
  readonly document: Document;
  /** Made only when asked for, since most are never used. */
  readonly cursor: () => string;
}

function kindsOf({ trace, since, until }: Filter, edges: Edge[], isApart: boolean): Kind[] {
  const ours = { ...OURS, ...(trace && { trace_id: trace }) };
  const time = {
    $type: 'date',
    ...(since !== undefined && { $gte: new Date(since) }),
    ...(until !== undefined && { $lt: new Date(until) }),
  };
  const kinds = [
    { query: { ...ours, time }, byTime: true as const },
    // The first release left the time out where the record had none.
    { query: { ...ours, time: null }, hasMore: since === undefined && until === undefined },
    { query: { logferry: null } },
    { query: { logferry: { $nin: [null, FORMAT_VERSION] } } },
  ];
  const together = { query: { $or: kinds.map(({ query }) => query) } };
  return (isApart ? kinds : [together]).map((kind, i) => ({
    hasMore: true,
    ...kind,
    edge: edges[i] ?? null,
    waiting: [],
  }));
}

async function canSortByTime(collection: Collection): Promise<boolean> {
  if ((await collection.estimatedDocumentCount()) <= MAX_UNINDEXED) return true;
  // A view has no indexes to list.
  return collection.indexExists(KIND_INDEX).catch(() => false);
}

function cursorOf(edges: Edge[]): string {
  return Buffer.from(load.mongodb().BSON.serialize({ edges })).toString('base64url');
}

function edgesOf(cursor: string): Edge[] {
  const { BSON } = load.mongodb();
  try {
    const { edges } = BSON.deserialize(Buffer.from(cursor, 'base64url'), { useBigInt64: true });
    if (edges.every((edge: Edge) => edge?.time === undefined || edge.time instanceof Date))
      return edges;
  } catch {
    // Told below.
  }
  throw new RangeError('the cursor is not one that this store gave');
}

export async function* pagesOf(
  use: Use,
  { cursor, reverse = false, filter = {} }: ReadOptions,
): AsyncIterable<Found[]> {
  const from = cursor === undefined ? undefined : edgesOf(cursor);
  const kinds = kindsOf(filter, from ?? [], from ? from.length > 1 : await use(canSortByTime));
  const isDue = ({ waiting, hasMore }: Kind): boolean => hasMore && waiting.length === 0;
  while (kinds.some(isDue)) {
    await use(async (collection) => {
      for (const kind of kinds.filter(isDue)) {
        const fetch = kind.byTime ? pageByTime : pageById;
        const [page, hasMore] = await fetch(collection, kind, reverse);
        Object.assign(kind, { waiting: page.toReversed(), hasMore });
      }
    });
    const found: Found[] = [];
    for (let kind; !kinds.some(isDue) && (kind = nextOf(kinds, reverse));) {
      const document = kind.waiting.pop()!;
      kind.edge = { _id: document._id, ...(kind.byTime && { time: document.time }) };
      const edges = kinds.map(({ edge }) => edge);
      found.push({ document, cursor: () => cursorOf(edges) });
    }
    if (found.length > 0) yield found;
  }
}

/** Between kinds, an ObjectId tells which was stored first. Ids of other types count as older. */
function nextOf(kinds: Kind[], reverse: boolean): Kind | undefined {
  const ready = kinds.filter(({ waiting }) => waiting.length > 0);
  if (ready.length < 2) return ready[0];
  const ageOf = ({ waiting }: Kind): string => waiting.at(-1)!._id?.toHexString?.() ?? '';
  return ready.reduce((best, kind) => (ageOf(kind) < ageOf(best) === reverse ? best : kind));
}

async function pageById(
  collection: Collection,
  { query, edge }: Kind,
  reverse: boolean,
): Promise<[Document[], boolean]> {
  // Outside `$expr`, a comparison matches only ids of the same type.
  const past = edge && { $expr: { [reverse ? '$lt' : '$gt']: ['$_id', { $literal: edge._id }] } };
  const page = await collection
    .find({ ...query, ...past })
    .sort({ _id: reverse ? -1 : 1 })
    .limit(PAGE)
    .toArray();
  return [page, page.length === PAGE];
}

async function pageByTime(
  collection: Collection,
  { query, edge }: Kind,
  reverse: boolean,
): Promise<[Document[], boolean]> {
  const [order, after] = reverse ? ([-1, '$lt'] as const) : ([1, '$gt'] as const);
  const find = (past: Document): Promise<Document[]> =>
    collection
      .find({ $and: [query, past] })
      .sort({ time: order, _id: order })
      .limit(PAGE)
      .toArray();
  const ties = edge ? await find({ time: edge.time, _id: { [after]: edge._id } }) : [];
  if (ties.length === PAGE) return [ties, true];
  const page = await find(edge ? { time: { [after]: edge.time } } : {});
  return [[...ties, ...page], page.length === PAGE];
}
