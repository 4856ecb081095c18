// The options that users write. They mention no Node.js type, so they compile without @types/node.
import type { MeterProvider } from '@opentelemetry/api';
import type { SecretsOptions } from '../core/options.js';
import type { Problem } from '../core/reporter.js';
import type { SamplingOptions } from '../core/sampler.js';
import type { CounterOptions } from '../outputs/counters/types.js';
import type { CustomOutput } from '../outputs/custom/output.js';
import type { NdjsonOptions } from '../outputs/ndjson/types.js';
import type { OtlpOptions } from '../outputs/otlp/types.js';
import type { LevelSetting } from '../record/levels.js';
import type { SdkProcessor } from '../record/sdk-types.js';
import type { Limits } from '../record/values/limits.js';

export interface ProcessorOptions {
  /** The minimum level. Default `LOG_LEVEL`, or `info`. For `createProcessor`, none. */
  level?: LevelSetting;
  /** Minimums by logger name, where `*` is any text: `{ 'db*': 'debug' }`. */
  levels?: Record<string, LevelSetting>;
  /** Key names (at any depth, in any letter case) and dotted paths whose values are hidden. */
  redact?: readonly string[];
  /** Mask secrets by their name and their look. Default `LOGFERRY_SECRETS`, or false. */
  secrets?: boolean | SecretsOptions;
  sampling?: SamplingOptions;
  limits?: Partial<Limits>;
  /** Default: stdout. */
  ndjson?: boolean | NdjsonOptions | readonly (NdjsonOptions | false)[];
  /** Default: off, unless an `OTEL_*` variable asks for it. */
  otlp?: boolean | OtlpOptions;
  /** Default: totals in memory. */
  counters?: boolean | CounterOptions;
  outputs?: readonly CustomOutput[];
  /** Let this user watch the process with `logferry view -p PID`. Default false. */
  live?: boolean;
  /** Deliver what is pending when the process ends, within `timeout` ms (2,000). Default true. */
  exitHooks?: boolean | { timeout?: number };
  /** Takes the `otel.sdk.*` metrics. Default: the global provider. */
  meterProvider?: MeterProvider;
  /** Told of the pipeline's own trouble. Default: a rate-limited line on stderr. */
  onError?: (problem: Problem) => void;
}

export interface StartOptions extends ProcessorOptions {
  /** `service.name`. */
  service?: string;
  /** Further resource attributes, or an OpenTelemetry `Resource`. */
  resource?: object;
  /** sdk-logs `LogRecordProcessor`s. Outputs get each record as they left it. */
  processors?: readonly SdkProcessor[];
  /** Also ship what the app prints through these. `requests` gives each record its request's ids. */
  capture?: readonly ('console' | 'stdio' | 'pino' | 'requests')[];
  /** Become the global OpenTelemetry logger provider. Default true. */
  register?: boolean;
}
