// What `ship` and `spool send` share: the connection flags, and waiting for the collector.
import type { Processor } from '../setup/processor.js';
import { createProcessor } from '../setup/processor.js';
import { UsageError, type Flags } from './flags.js';
import { inform } from './terminal.js';

export const DELIVERY_FLAGS = ['e|endpoint=', 'protocol=', 'H|header=', 'gzip', 'timeout='];

export const DELIVERY_HELP = `  -e, --endpoint URL   the collector's base URL (http://localhost:4318)
  --protocol NAME      http/protobuf (the default), http/json or grpc
  -H, --header K=V     a request header; repeatable
  --gzip               compress requests
  --timeout DURATION   give up when nothing has got through for this long (30s; 0 is never)

The OTEL_EXPORTER_OTLP_* variables apply too, those for certificates included.`;

export function pairsOf(flags: Flags, name: string): Record<string, string> {
  const pairs = flags.all(name).map((pair) => {
    const [, key, value] = /^([^=:]+)[=:](.*)$/s.exec(pair) ?? [];
    if (key === undefined) throw new UsageError(`--${name} must be name=value`);
    return [key.trim(), value.trim()];
  });
  return Object.fromEntries(pairs);
}

export class Delivery {
  readonly processor: Processor;
  readonly #patience: number;

  constructor(flags: Flags) {
    if (process.env.OTEL_SDK_DISABLED?.trim().toLowerCase() === 'true')
      throw new Error('OTEL_SDK_DISABLED is true, so nothing can be sent');
    this.#patience = (flags.duration('timeout') ?? (flags.has('follow') ? 0 : 30_000)) || Infinity;
    this.processor = createProcessor({
      otlp: {
        endpoint: flags.text('endpoint'),
        protocol: flags.choice('protocol', ['http/protobuf', 'http/json', 'grpc']),
        headers: pairsOf(flags, 'header'),
        compression: flags.has('gzip') ? 'gzip' : undefined,
        // Reading waits for the collector, so the queue needs no bound of its own.
        queue: { bytes: '1g', records: Number.MAX_SAFE_INTEGER },
      },
      redact: flags.all('redact'),
      ndjson: false,
      counters: false,
      exitHooks: false,
      onError: ({ message }) => inform(message),
    });
  }

  /** False if nothing got through for the whole of the time allowed. */
  async drain(onProgress: () => void = () => {}): Promise<boolean> {
    const { processor } = this;
    const ticker = setInterval(onProgress, 250);
    const settled = (): number => processor.stats().exported + processor.stats().dropped;
    try {
      for (;;) {
        const before = settled();
        const isWhole = await processor.forceFlush({ timeoutMillis: this.#patience }).then(
          () => true,
          () => false,
        );
        if (isWhole || processor.stats().queued === 0) return true;
        if (settled() === before) return false;
      }
    } finally {
      clearInterval(ticker);
    }
  }
}
