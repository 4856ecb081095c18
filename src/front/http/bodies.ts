import type { ServerResponse } from 'node:http';
import type { Masker } from './secrets.js';

/** The first bytes of a body, taken as they pass. */
export class BodySample {
  /** Of the whole body. */
  size = 0;
  readonly #chunks: Buffer[] = [];

  constructor(readonly maxBytes: number) {}

  add(chunk: unknown, encoding?: unknown): void {
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) return;
    const known = typeof encoding === 'string' && Buffer.isEncoding(encoding) ? encoding : 'utf8';
    const room = this.maxBytes - this.size;
    this.size += Buffer.byteLength(chunk, known);
    if (room <= 0) return;
    const part =
      typeof chunk === 'string'
        ? Buffer.from(chunk.slice(0, room * 2), known)
        : Buffer.from(chunk.subarray(0, room));
    this.#chunks.push(part.subarray(0, room));
  }

  /** Takes what `res` writes from now on. */
  tap(res: ServerResponse): this {
    // With no header set beforehand, Node does not keep those given to `writeHead`.
    if (!res.headersSent) res.setHeader('x-logferry', '').removeHeader('x-logferry');
    for (const name of ['write', 'end'] as const) {
      const original = res[name] as (...args: unknown[]) => never;
      const tapped = (...args: unknown[]): never => {
        this.add(args[0], args[1]);
        return original.apply(res, args);
      };
      res[name] = tapped;
    }
    return this;
  }

  /** JSON and forms as data, so that secrets are masked by key; other text as it is; else nothing. */
  content(type: unknown, encoding: unknown, masker: Masker): unknown {
    if (this.size === 0 || (encoding && encoding !== 'identity')) return undefined;
    const text = new TextDecoder().decode(Buffer.concat(this.#chunks), { stream: true });
    const kind = String(type).toLowerCase();
    if (kind.includes('x-www-form-urlencoded')) return masker.query(text);
    // Clients often send JSON as text/plain.
    if (!kind.includes('json') && !/^\s*[{[]/.test(text))
      return kind.startsWith('text/') ? text : undefined;
    try {
      return JSON.parse(this.size > this.maxBytes ? wholePart(text) : text, masker.reviver);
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
