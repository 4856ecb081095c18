// MongoDB format 1: `{ _id, logferry: 1, time, level, trace_id, json }`. The record stays JSON text,
// because servers differ in which keys and values they take.
import type { Document } from 'mongodb';
import * as load from '../../platform/lazy-databases.cjs';
import { parseLine } from '../../reading/parse.js';
import { exactValue } from '../../record/exact-json.js';
import { messageOf } from '../../record/text.js';

export const FORMAT_VERSION = 1;

/** The server's limits. A document past one fails its whole batch, at every try. */
const [MAX_BYTES, MAX_DEPTH] = [16 * 1024 * 1024, 180];

/** `now` stands in for a record with no time of its own. */
export function documentOf(json: string, now: number): Document {
  const { level, time, trace_id: trace } = parseLine(json).entries[0]?.line ?? {};
  const own = Date.parse(time!);
  return {
    _id: new (load.mongodb().ObjectId)(),
    logferry: FORMAT_VERSION,
    time: new Date(Number.isNaN(own) ? now : own),
    ...(level !== undefined && { level }),
    ...(typeof trace === 'string' && { trace_id: trace.toLowerCase() }),
    json,
  };
}

export function plainDocumentOf(json: string): Document {
  // A BigInt is stored as a Long, which would wrap around past 64 bits.
  const document = exactValue<Document>(json, (digits) =>
    BigInt.asIntN(64, BigInt(digits)) === BigInt(digits) ? BigInt(digits) : Number(digits),
  );
  return { ...document, _id: new (load.mongodb().ObjectId)() };
}

/** Why no server could take the document, if that is so. */
export function faultOf(document: Document): string | undefined {
  const { BSON } = load.mongodb();
  if (isDeeperThan(MAX_DEPTH, document)) return `it is nested over ${MAX_DEPTH} deep`;
  try {
    if (BSON.calculateObjectSize(document) >= MAX_BYTES) return 'it is over 16 MiB';
    BSON.serialize(document);
    return undefined;
  } catch (error) {
    return messageOf(error).replaceAll('\0', '\\0').slice(0, 200);
  }
}

function isDeeperThan(limit: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return limit === 0 || Object.values(value).some((inner) => isDeeperThan(limit - 1, inner));
}

/** The line of one of our documents, or another program's document as JSON. */
export function textOf({ _id, ...document }: Document): string {
  return document.logferry === FORMAT_VERSION && typeof document.json === 'string'
    ? document.json
    : jsonOf(document);
}

/** A Long, which is read as a BigInt, keeps every digit. */
function jsonOf(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${value}"`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  if (Array.isArray(value)) return `[${value.map(jsonOf).join(',')}]`;
  if (value instanceof RegExp || value instanceof load.mongodb().Decimal128)
    return JSON.stringify(String(value));
  if (typeof (value as Document).toJSON === 'function') return jsonOf((value as Document).toJSON());
  const members = Object.entries(value).map(
    ([key, inner]) => `${JSON.stringify(key)}:${jsonOf(inner)}`,
  );
  return `{${members.join(',')}}`;
}

/** An `_id`, which may be of any type, as text. */
export function keyOf(id: unknown): string {
  return id instanceof load.mongodb().ObjectId
    ? id.toHexString()
    : load.mongodb().BSON.EJSON.stringify([id], { relaxed: false });
}
