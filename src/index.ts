import { provideFallback } from './setup/fallback.js';

provideFallback();

export { createLogger } from './front/bunyan/logger.js';
export { addContext, withContext } from './core/with-context.js';
export { createProcessor } from './setup/processor.js';
export { start } from './setup/start.js';

export type { Logger, LoggerOptions, LogMethod } from './front/bunyan/types.js';
export type {
  Breach,
  CounterOptions,
  CounterQuery,
  CounterRow,
  Counters,
  Counts,
} from './outputs/counters/types.js';
export type { CustomOutput } from './outputs/custom/output.js';
export type { SecretsOptions } from './core/options.js';
export type { Problem } from './core/reporter.js';
export type { Level, LevelName } from './record/levels.js';
export type { PlainRecord } from './record/plain-record.js';
export type { Limits } from './record/values/limits.js';
export type { Serializers } from './record/values/snapshot.js';
export type { NdjsonOptions } from './outputs/ndjson/types.js';
export type { OtlpOptions, OtlpRequest } from './outputs/otlp/types.js';
export type { ProcessorOptions, StartOptions } from './setup/options.js';
export type { Processor } from './setup/processor.js';
export type { FlushOptions, Pipeline } from './setup/types.js';
export type { Stats } from './record/stats.js';
