// From bytes as people have them (gzip, UTF-16) to UTF-8.
import { once } from 'node:events';
import { createGunzip } from 'node:zlib';
import { encodingOf } from '../record/encoding.js';

export type Bytes = AsyncIterable<Buffer>;

/** Gzip can expand a thousandfold, so it is fed in pieces this small. */
const GZIP_PIECE = 16 * 1024;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** `encoding` is for a code page, which a file cannot mark. */
export async function* toUtf8(source: Bytes, encoding?: string): Bytes {
  const [head, bytes] = await peek(source, 4);
  if (!isGzip(head)) return yield* transcode(head, bytes, encoding);
  yield* transcode(...(await peek(gunzip(bytes), 4)), encoding);
}

/** At least `length` bytes unless a line or the input ends first, and the whole input again. */
export async function peek(
  source: Bytes,
  length: number,
  stopsAtLine = true,
): Promise<[Buffer, Bytes]> {
  const iterator = source[Symbol.asyncIterator]();
  let head: Buffer = Buffer.alloc(0);
  while (head.length < length && !(stopsAtLine && head.includes(0x0a))) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* all(): Bytes {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [head, all()];
}

async function* transcode(head: Buffer, bytes: Bytes, given: string | undefined): Bytes {
  const encoding = given ?? encodingOf(head);
  if (encoding === 'utf-8') return yield* bytes;
  const decoder = new TextDecoder(encoding);
  for await (const chunk of bytes) yield Buffer.from(decoder.decode(chunk, { stream: true }));
}

/** Gives all that comes before any damage, which a stream pipeline would discard. */
async function* gunzip(bytes: Bytes): Bytes {
  const output: Buffer[] = [];
  const stream = createGunzip({ chunkSize: 256 * 1024 }).on('data', (chunk: Buffer) =>
    output.push(chunk),
  );
  const ended = once(stream, 'end').then(
    () => undefined,
    (error: Error) => error,
  );
  let settled = false;
  let wake = (): void => {};
  void ended.then(() => {
    settled = true;
    wake();
  });
  for await (const chunk of bytes) {
    for (let at = 0; at < chunk.length; at += GZIP_PIECE) {
      if (settled) break;
      await new Promise<void>((resolve) =>
        stream.write(chunk.subarray(at, at + GZIP_PIECE), (wake = () => resolve())),
      );
      yield* output.splice(0);
    }
    if (settled) break;
  }
  stream.end();
  const error = await ended;
  yield* output;
  if (error) throw new Error(`the gzip data is damaged or cut short (${error.message})`);
}
