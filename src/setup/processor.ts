import type { Counters } from '../outputs/counters/types.js';
import { SdkRecordReceiver } from '../front/otel/sdk-records.js';
import type { SdkProcessor } from '../record/sdk-types.js';
import { messageOf } from '../record/text.js';
import { MAX_DELAY_MS } from '../options/section.js';
import { isBuildingSnapshot } from '../platform/runtime.js';
import { redactInFallback } from './fallback-core.js';
import type { ProcessorOptions } from './options.js';
import { DEFAULT_FLUSH_TIMEOUT_MS, RunningPipeline } from './pipeline.js';
import { readSettings } from './settings.js';
import { NODE } from './start.js';
import type { Stats } from '../record/stats.js';

/** An sdk-logs `LogRecordProcessor`. */
export interface Processor extends SdkProcessor {
  readonly counters: Counters;
  stats(): Stats;
}

/** Gives an existing `NodeSDK` or `LoggerProvider` logferry's batching and outputs. */
export function createProcessor(options: ProcessorOptions = {}): Processor {
  if (isBuildingSnapshot())
    throw new Error('logferry: createProcessor cannot run while a snapshot is built');
  const settings = readSettings(options, NODE, 'processor');
  const running = new RunningPipeline(settings);
  const receiver = new SdkRecordReceiver(running.core);
  running.releaseHeld = () => receiver.stopWaiting();
  redactInFallback(settings.redact, settings.rules.redaction?.secrets);
  settings.reporter.tell();
  return {
    onEmit(record, context) {
      try {
        receiver.take(record, context);
      } catch (error) {
        running.core.report('log_call_failed', `onEmit failed: ${messageOf(error)}`, 1, error);
      }
    },
    enabled: ({ instrumentationScope, severityNumber }) =>
      receiver.isEnabled(instrumentationScope, severityNumber),
    async forceFlush(flushOptions) {
      if (receiver.isWaiting) await receiver.detected();
      const timeout = Math.min(
        flushOptions?.timeoutMillis ?? DEFAULT_FLUSH_TIMEOUT_MS,
        MAX_DELAY_MS,
      );
      if (!(await running.flush(timeout)))
        throw new Error('logferry: not every record was delivered');
    },
    // What is left undelivered is reported. A rejection would stop the SDK's own shutdown.
    async shutdown() {
      if (receiver.isWaiting) await receiver.detected();
      await running.shutdown(DEFAULT_FLUSH_TIMEOUT_MS);
    },
    counters: running.counters,
    stats: () => running.core.stats(),
  };
}
