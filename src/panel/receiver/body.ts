// From the bytes of an OTLP request to its JSON shape, within limits.
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { countMessages, decode } from '../../outputs/otlp/decode/messages.js';
import { isBag } from '../../record/values/kinds.js';
import { exactValue } from '../../record/exact-json.js';
import { HttpError } from '../http.js';

export const MAX_BODY_BYTES = 8 * 1024 * 1024;

/** Objects and arrays, or protobuf messages. An empty one is two bytes, and far more once parsed. */
const MAX_PARTS = 400_000;
const MAX_JSON_DEPTH = 300;
const MAX_PROTOBUF_DEPTH = 100;

export async function unpacked(body: Buffer, encoding = 'identity'): Promise<Buffer> {
  if (encoding === 'identity') return body;
  // Not zstd: node:zlib stops at its first frame, and on Node 22 takes a cut frame without an error.
  if (encoding !== 'gzip') throw new HttpError(415, 'the content encoding must be gzip or none');
  return promisify(gunzip)(body, { maxOutputLength: MAX_BODY_BYTES }).catch(
    (error: NodeJS.ErrnoException) => {
      throw error.code === 'ERR_BUFFER_TOO_LARGE'
        ? new HttpError(413, `the request body unpacks to over ${MAX_BODY_BYTES} bytes`)
        : error;
    },
  );
}

/** `name` is the protobuf message's. Ids are hex from JSON, and base64 from protobuf. */
export function parseRequest<T>(name: string, body: Buffer, isProtobuf: boolean): T {
  const parts = isProtobuf ? countMessages(name, body, MAX_PROTOBUF_DEPTH) : countJsonParts(body);
  if (parts > MAX_PARTS) throw new HttpError(413, `the request has over ${MAX_PARTS} parts`);
  const request = isProtobuf ? decode(name, body) : exactValue(new TextDecoder().decode(body));
  if (!isBag(request)) throw new HttpError(400, `the body is not an ${name}`);
  return request as T;
}

function countJsonParts(body: Buffer): number {
  const [QUOTE, BACKSLASH, CASE_BIT] = [0x22, 0x5c, 0x20];
  let [parts, depth, inString] = [0, 0, false];
  for (let at = 0; at < body.length; at++) {
    const byte = body[at];
    if (byte === QUOTE) inString = !inString;
    else if (inString) at += byte === BACKSLASH ? 1 : 0;
    // Square and curly brackets differ by one bit.
    else if ((byte | CASE_BIT) === 0x7d) depth--;
    else if ((byte | CASE_BIT) === 0x7b && ++parts && ++depth > MAX_JSON_DEPTH)
      throw new HttpError(400, `the JSON is nested over ${MAX_JSON_DEPTH} deep`);
  }
  return parts;
}
