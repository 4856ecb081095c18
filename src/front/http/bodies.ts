import type { ServerResponse } from 'node:http';
import { exactValue } from '../../record/exact-json.js';
import type { Masker } from './secrets.js';
import type { Outcome } from './types.js';

/** The first bytes of a body, taken as they pass. */
export class BodySample {
  /** Of the whole body. */
  size = 0;
  #text = '';
  #decoder: InstanceType<typeof TextDecoder> | undefined;

  constructor(readonly maxBytes: number) {}

  add(chunk: unknown, encoding?: unknown): void {
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) return;
    const room = this.maxBytes - this.size;
    if (typeof chunk !== 'string') {
      this.size += chunk.length;
      if (room > 0) this.#keep(chunk.subarray(0, room));
      return;
    }
    // Only Node.js gives text, so the other runtimes need no Buffer.
    const known = typeof encoding === 'string' && Buffer.isEncoding(encoding) ? encoding : 'utf8';
    this.size += Buffer.byteLength(chunk, known);
    if (room > 0) this.#keep(Buffer.from(chunk.slice(0, room * 2), known).subarray(0, room));
  }

  #keep(bytes: Uint8Array): void {
    this.#text += (this.#decoder ??= new TextDecoder()).decode(bytes, { stream: true });
  }

  /** Takes what `res` writes from now on. */
  tap(res: ServerResponse): this {
    // With no header set beforehand, Node does not keep those given to `writeHead`.
    if (!res.headersSent) res.setHeader('x-logferry', '').removeHeader('x-logferry');
    for (const name of ['write', 'end'] as const) {
      const original = res[name] as (...args: unknown[]) => never;
      const sampling = (...args: unknown[]): never => {
        this.add(args[0], args[1]);
        return original.apply(res, args);
      };
      res[name] = sampling;
    }
    return this;
  }

  /** JSON and forms as data, so that secrets are masked by key; other text as it is; else nothing. */
  content(type: unknown, encoding: unknown, masker: Masker): unknown {
    if (this.size === 0 || (encoding && encoding !== 'identity')) return undefined;
    const text = this.#text;
    const kind = String(type).toLowerCase();
    if (kind.includes('x-www-form-urlencoded')) return masker.query(text);
    // Clients often send JSON as text/plain.
    if (!kind.includes('json') && !/^\s*[{[]/.test(text))
      return kind.startsWith('text/') ? text : undefined;
    try {
      return exactValue(this.size > this.maxBytes ? wholePart(text) : text, BigInt, masker.reviver);
    } catch {
      return '[Not valid JSON]';
    }
  }
}

/** The start of some JSON, up to its last whole member, with its brackets closed. */
function wholePart(text: string): string {
  let closers = '';
  let safe = { end: 0, closers };
  for (const { 0: token, index } of text.matchAll(/"(?:[^"\\]|\\.)*"?|[{}[\],]/gs)) {
    if (token === '{' || token === '[') closers = (token === '{' ? '}' : ']') + closers;
    else if (token === '}' || token === ']') closers = closers.slice(1);
    if (token[0] !== '"') safe = { end: token === ',' ? index : index + 1, closers };
  }
  return text.slice(0, safe.end) + safe.closers;
}

/** The same bytes, read no sooner than the stream's reader asks for them. */
export function tapped(
  source: ReadableStream<Uint8Array>,
  onChunk: (chunk: Uint8Array) => void,
  onEnd?: (outcome: Outcome) => void,
): ReadableStream<Uint8Array> {
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await (reader ??= source.getReader()).read().catch((error) => {
          onEnd?.('aborted');
          throw error;
        });
        if (done) {
          onEnd?.('finished');
          return controller.close();
        }
        onChunk(value);
        controller.enqueue(value);
      },
      cancel(reason) {
        onEnd?.('aborted');
        return (reader ?? source).cancel(reason);
      },
    },
    { highWaterMark: 0 },
  );
}
