import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { parsePair, splitList, type Environment } from '../../../options/environment.js';
import { LEVEL_KEYS, readLevels } from '../../../options/levels.js';
import type { Section } from '../../../options/section.js';
import type { SdkExporter } from '../../../record/sdk-types.js';
import { isBag } from '../../../record/values/kinds.js';
import type { OutputKind } from '../../kind.js';
import { BrowserOtlpOutput, type BrowserOtlpConfig } from './output.js';

const KEYS = ['endpoint', 'headers', 'timeout', 'exporter', 'queue', 'batch', ...LEVEL_KEYS];

/** Beyond `timeout`, as sdk-logs gives an export 30 s where the exporter's timeout is 10. */
const GRACE_MS = 20_000;

type Headers = Record<string, string>;

/** Only an edge runtime has variables. */
export const browserOtlpOutput: OutputKind = {
  key: 'otlp',
  read({ options, env, mayExport }) {
    const isAsked =
      options.get('otlp') !== undefined ||
      (urlFrom(env) !== undefined && env.text('OTEL_LOGS_EXPORTER')?.toLowerCase() !== 'none');
    const otlp = isAsked && options.switchable('otlp', KEYS);
    if (!otlp) return [];
    const [config, levels] = [readConfig(otlp, env), readLevels(otlp)];
    if (!mayExport) return [];
    return [({ report }) => ({ output: new BrowserOtlpOutput(config, report), levels })];
  },
};

function readConfig(otlp: Section, env: Environment): BrowserOtlpConfig {
  otlp.excludes('exporter', ['endpoint', 'headers']);
  const batch = otlp.section('batch', ['records', 'delay']);
  const timeout = otlp.delay('timeout', 1) ?? 10_000;
  return {
    exporter:
      otlp.instance<SdkExporter>('exporter', 'a LogRecordExporter', ['export', 'shutdown']) ??
      createExporter(otlp, env, timeout),
    expiresAfter: timeout + GRACE_MS,
    queueRecords: otlp.section('queue', ['records']).integer('records', 1) ?? 10_000,
    batchRecords: batch.integer('records', 1) ?? 512,
    delay: batch.delay('delay') ?? 1000,
  };
}

function createExporter(otlp: Section, env: Environment, timeoutMillis: number): SdkExporter {
  const endpoint = otlp.url('endpoint');
  const given = otlp.checked<Headers | (() => Headers | Promise<Headers>)>(
    'headers',
    'an object or a function',
    (value) => isBag(value) || typeof value === 'function',
  );
  const fromEnv = ['', 'LOGS_'].flatMap((signal) =>
    pairsIn(env, `OTEL_EXPORTER_OTLP_${signal}HEADERS`),
  );
  return new OTLPLogExporter({
    url: endpoint ? logsUrl(endpoint) : (urlFrom(env) ?? logsUrl('http://localhost:4318')),
    headers: async () =>
      Object.fromEntries(
        [
          ...fromEnv,
          ...Object.entries((typeof given === 'function' ? await given() : given) ?? {}),
        ].map(([name, value]) => [name.toLowerCase(), value]),
      ),
    timeoutMillis,
    // Each request of an edge runtime sends its own records, and the queue bounds them all.
    concurrencyLimit: Infinity,
  }) as SdkExporter;
}

const logsUrl = (base: string): string => `${base.replace(/\/+$/, '')}/v1/logs`;

function urlFrom(env: Environment): string | undefined {
  const base = env.text('OTEL_EXPORTER_OTLP_ENDPOINT');
  return env.text('OTEL_EXPORTER_OTLP_LOGS_ENDPOINT') ?? (base && logsUrl(base));
}

function pairsIn(env: Environment, name: string): [string, string][] {
  return splitList(env.text(name)).flatMap((item, i) => {
    const pair = parsePair(item.split(';')[0]);
    return pair
      ? [pair]
      : (env.ignore(`item ${i + 1} of ${name}`, 'it is not a valid name=value') ?? []);
  });
}
