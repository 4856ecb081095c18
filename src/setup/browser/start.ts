import { consoleOutput } from '../../outputs/console/options.js';
import { totalsOutput } from '../../outputs/counters/totals.browser.js';
import { customOutputs } from '../../outputs/custom/options.js';
import { awaitingResource } from '../../outputs/otlp/awaiting-resource.js';
import { browserOtlpOutput } from '../../outputs/otlp/browser/options.js';
import { Deadline } from '../../platform/waiting.js';
import { readResource } from '../../resource/options.browser.js';
import type { StartOptions } from '../options.js';
import { DEFAULT_FLUSH_TIMEOUT_MS, RunningPipeline } from '../pipeline.js';
import { publish } from '../publish.js';
import { readSettings, type Runtime } from '../settings.js';
import type { Pipeline } from '../types.js';

/** A function, so that a bundler drops the exporter from a page that never calls `start`. */
const browser = (): Runtime => ({
  outputs: [consoleOutput, awaitingResource(browserOtlpOutput), customOutputs, totalsOutput],
  keys: [],
  readResource,
  /** Hidden is the last state that a page is sure to see. A worker has neither event. */
  watchEndings(pipeline) {
    const leaving = new AbortController();
    const flush = (): void => void pipeline.flush!(new Deadline(DEFAULT_FLUSH_TIMEOUT_MS));
    const flushIfHidden = (): unknown => document.visibilityState === 'hidden' && flush();
    globalThis.document?.addEventListener('visibilitychange', flushIfHidden, {
      signal: leaving.signal,
    });
    globalThis.addEventListener?.('pagehide', flush, { signal: leaving.signal });
    return () => leaving.abort();
  },
  isExiting: () => false,
});

/** Starts the page's pipeline. An option that needs Node.js throws, and names itself. */
export function start(options: StartOptions = {}): Pipeline {
  const settings = readSettings(options, browser(), 'start');
  return publish(new RunningPipeline(settings), settings);
}
