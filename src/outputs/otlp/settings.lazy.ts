// The `otlp` option and its variables, checked.
import type { Environment } from '../../options/environment.js';
import { LEVEL_KEYS, readLevels, type LevelRules } from '../../options/levels.js';
import { MAX_DELAY_MS, type Section } from '../../options/section.js';
import type { SdkExporter } from '../../record/sdk-types.js';
import { MAX_RECORD_BYTES } from '../../record/values/limits.js';
import { isBag } from '../../record/values/kinds.js';
import { readFlatten, type FlattenConfig } from './flatten/options.js';
import type { OtlpConfig } from './otlp-output.js';
import type { SpoolConfig } from './spool/spool.js';
import type { NetworkConfig } from './transport/network.js';
import { NETWORK_KEYS, readNetwork } from './transport/options.js';

const KEYS = [
  ...NETWORK_KEYS,
  ...LEVEL_KEYS,
  'timeout',
  'spool',
  'exporter',
  'queue',
  'batch',
  'concurrency',
  'retry',
  'flatten',
];
const KIB = 1024;
const MIB = 1024 * KIB;

/** The Collector's own batch size, and under the 10,000 that CloudWatch takes. */
const BATCH_RECORDS = 8192;

export type Destination =
  | { readonly kind: 'network'; readonly config: NetworkConfig }
  | { readonly kind: 'exporter'; readonly exporter: SdkExporter; readonly timeout: number }
  | { readonly kind: 'stdout' };

export interface OtlpSettings extends Omit<OtlpConfig, 'transport' | 'meterProvider'> {
  readonly destination: Destination;
  readonly levels: LevelRules;
  readonly flatten: FlattenConfig | undefined;
}

/** Without the URL's password and query, which may be secrets. */
export function nameOf(destination: Destination): string {
  if (destination.kind !== 'network') return `the OTLP ${destination.kind}`;
  const { target, protocol } = destination.config;
  const { origin, pathname } = new URL(target.url);
  return `${target.socketPath ?? origin + pathname} over ${protocol}`;
}

export function readOtlp(options: Section, env: Environment, exporter: string): OtlpSettings {
  const otlp = options.switchable('otlp', KEYS)!;
  const destination: Destination =
    exporter === 'otlp' ? readDestination(otlp, env) : { kind: 'stdout' };
  const queue = otlp.section('queue', ['bytes', 'records']);
  const batch = otlp.section('batch', ['bytes', 'records', 'delay']);
  const retry = otlp.section('retry', ['initialDelay', 'maxDelay', 'maxElapsed']);
  const queueRecords =
    queue.integer('records', 1) ?? env.integer('OTEL_BLRP_MAX_QUEUE_SIZE', 1) ?? Infinity;
  const batchRecords =
    batch.integer('records', 1) ??
    env.integer('OTEL_BLRP_MAX_EXPORT_BATCH_SIZE', 1) ??
    BATCH_RECORDS;
  const delay = batch.delay('delay') ?? env.integer('OTEL_BLRP_SCHEDULE_DELAY', 0) ?? 1000;
  const initialDelay = retry.delay('initialDelay', 1) ?? 200;
  return {
    destination,
    levels: readLevels(otlp),
    queue: { records: queueRecords, bytes: queue.size('bytes', KIB) ?? 64 * MIB },
    batch: {
      records: Math.min(batchRecords, queueRecords),
      bytes: batch.size('bytes', KIB, MAX_RECORD_BYTES) ?? 512 * KIB,
      delay: Math.min(delay, MAX_DELAY_MS),
    },
    // The SDK never calls an exporter again before it has answered, and some rely on that.
    concurrency: otlp.integer('concurrency', 1, 64) ?? (destination.kind === 'network' ? 4 : 1),
    retry: {
      initialDelay,
      maxDelay: retry.delay('maxDelay', 1) ?? Math.max(5000, initialDelay),
      maxElapsed: retry.milliseconds('maxElapsed') ?? Infinity,
    },
    spool: readSpool(otlp),
    flatten: readFlatten(otlp),
  };
}

function readDestination(otlp: Section, env: Environment): Destination {
  const timeout = readTimeout(otlp, env);
  const exporter = otlp.instance<SdkExporter>('exporter', 'a LogRecordExporter', [
    'export',
    'shutdown',
  ]);
  otlp.excludes('exporter', NETWORK_KEYS);
  if (exporter) return { kind: 'exporter', exporter, timeout };
  return { kind: 'network', config: readNetwork(otlp, env, timeout) };
}

/** The SDK's two limits both bound one export, so the shorter one counts. Zero is no limit. */
function readTimeout(otlp: Section, env: Environment): number {
  const given = otlp.milliseconds('timeout');
  const limits =
    given === undefined
      ? [
          env.otlp('TIMEOUT', (name) => env.integer(name, 0)),
          env.integer('OTEL_BLRP_EXPORT_TIMEOUT', 0),
        ]
      : [given];
  const set = limits.filter((limit) => limit !== undefined);
  if (set.length === 0) return 10_000;
  return Math.min(...set.map((limit) => (limit === 0 || limit > MAX_DELAY_MS ? Infinity : limit)));
}

function readSpool(otlp: Section): SpoolConfig | undefined {
  const given = otlp.get('spool');
  if (given === undefined) return undefined;
  const spool =
    isBag(given) && !(given instanceof URL)
      ? otlp.section('spool', ['path', 'maxBytes'])
      : undefined;
  const path = spool
    ? (spool.path('path') ?? spool.fail('path', 'is required'))
    : otlp.path('spool')!;
  return { path, maxBytes: spool?.size('maxBytes', 16 * KIB) ?? 256 * MIB };
}
