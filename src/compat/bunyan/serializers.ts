import type { Serializers } from '../../record/values/snapshot.js';
import { REDACTED } from '../../record/values/redact-option.js';
import type { Bag } from '../../record/values/kinds.js';
import { isRedacted } from '../shared/bridge.js';
import { fullStack, requestFields } from '../shared/records.js';

export const stdSerializers: Serializers & Record<'req' | 'res' | 'err', Serializers[string]> = {
  req: (req) => (req?.connection ? requestFields(req) : req),
  res: (res) =>
    res?.statusCode ? { statusCode: res.statusCode, header: maskHeader(res._header) } : res,
  err: (err) =>
    err?.stack
      ? {
          message: err.message,
          name: err.name,
          stack: fullStack(err),
          code: err.code,
          signal: err.signal,
        }
      : err,
};

/** The raw header is text, in which redaction by key would see nothing. */
function maskHeader(header: unknown): unknown {
  if (typeof header !== 'string') return header;
  return header.replace(/^([\w-]+): [^\r\n]*/gm, (line, name: string) =>
    isRedacted(name) ? `${name}: ${REDACTED}` : line,
  );
}

/** In place. */
export function applySerializers(fields: Bag, serializers: Serializers): void {
  for (const key in serializers) {
    if (fields[key] === undefined) continue;
    try {
      fields[key] = serializers[key](fields[key]);
    } catch (error) {
      process.stderr.write(
        `bunyan: ERROR: the "${key}" serializer threw.\n${(error as Error | undefined)?.stack ?? String(error)}\n`,
      );
      fields[key] =
        `(Error in Bunyan log "${key}" serializer broke field. See stderr for details.)`;
    }
  }
}
