// The parts of ResourceLogs and ScopeLogs that come before their records.
import type { Resource, Scope } from '../../../record/record.js';
import { sizeBound } from '../../../record/values/size.js';
import { closeField, writeKeyValues, writeString } from './proto-bytes.js';

const HEAD = 0x0a;
const SCHEMA_URL = 0x1a;
const RESOURCE_ATTRIBUTE = 0x0a;
const SCOPE_NAME = 0x0a;
const SCOPE_VERSION = 0x12;
const SCOPE_ATTRIBUTE = 0x1a;

export function resourceHead(resource: Resource): Uint8Array {
  return (resource.protobuf ??= head(sizeBound(resource.attributes), resource.schemaUrl, (bytes) =>
    writeKeyValues(bytes, 2, RESOURCE_ATTRIBUTE, resource.attributes),
  ));
}

export function scopeHead(scope: Scope): Uint8Array {
  if (scope.protobuf !== undefined) return scope.protobuf;
  const { name, version, attributes } = scope;
  const bound = sizeBound([name, version ?? null, attributes ?? null]);
  return (scope.protobuf = head(bound, scope.schemaUrl, (bytes) => {
    let end = writeString(bytes, 2, SCOPE_NAME, name);
    if (version) end = writeString(bytes, end, SCOPE_VERSION, version);
    return attributes ? writeKeyValues(bytes, end, SCOPE_ATTRIBUTE, attributes) : end;
  }));
}

function head(
  bound: number,
  schemaUrl: string | undefined,
  fill: (bytes: Buffer) => number,
): Uint8Array {
  const bytes = Buffer.allocUnsafe(bound + sizeBound(schemaUrl ?? null));
  bytes[0] = HEAD;
  let end = closeField(bytes, 0, fill(bytes));
  if (schemaUrl) end = writeString(bytes, end, SCHEMA_URL, schemaUrl);
  return new Uint8Array(bytes.subarray(0, end));
}
