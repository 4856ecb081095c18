// Starts a pipeline's captures, and under OTEL_LOG_LEVEL=info says what comes in and where it goes.
import type { CaptureSettings } from '../capture/options.js';
import * as capturing from '../capture/start.lazy.js';
import type { Core } from '../core/core.js';
import { printProblem, type Problem } from '../core/reporter.js';
import { addUnfinished, removeUnfinished } from '../core/unfinished.js';
import { noteExporting } from '../front/otel/official-copies.js';
import { variable } from '../platform/runtime.js';
import { counted } from '../record/text.js';
import type { Settings } from './settings.js';

const TALKATIVE = /^\s*(?:info|debug|verbose|all)\s*$/i;

/** `destination` is undefined if nothing is sent over OTLP. Returns the function that stops them. */
export function startSources(
  capture: CaptureSettings,
  { reporter, redact, runtime, resource }: Settings,
  core: Core,
  destination: string | undefined,
): () => void {
  const { sources } = capture;
  const stopExporting = destination === undefined ? undefined : noteExporting();
  const { isExiting, isPreload = false } = runtime;
  const host = { report: reporter.report, redacts: redact.length > 0, isExiting };
  const captures =
    sources.length > 0 ? capturing.startCaptures(capture, host, isPreload) : undefined;

  let owesSummary = TALKATIVE.test(variable('OTEL_LOG_LEVEL') ?? '');
  if (owesSummary) {
    const where =
      destination ?? 'no collector, since OTLP is off (set OTEL_EXPORTER_OTLP_ENDPOINT)';
    const captured = sources.length > 0 ? `capturing ${sources.join(', ')}` : 'capturing nothing';
    say(`records of the service "${resource.service}" go to ${where}; ${captured}`);
  }
  const ending = {
    slot: 0,
    end(): void {
      captures?.finish();
      if (!owesSummary) return;
      owesSummary = false;
      const { passedOver = 0, ...counts }: Record<string, number> = captures?.counts ?? {};
      const given = sources.filter((source) => source in counts);
      const others = given.reduce((left, source) => left - counts[source], core.created);
      const parts = given.map((source) => `${counts[source]} from ${source}`);
      parts.push(`${others} from logferry's loggers, its adapters and the logs API`);
      const skipped = sources.includes('stdio')
        ? `; ${counted(passedOver, 'line')} passed over`
        : '';
      say(`${counted(core.created, 'record')}: ${parts.join(', ')}${skipped}`);
    },
  };
  addUnfinished(ending);

  let isStopped = false;
  return () => {
    if (isStopped) return;
    isStopped = true;
    removeUnfinished(ending);
    ending.end();
    captures?.stop();
    stopExporting?.();
  };
}

function say(message: string): void {
  printProblem({ message } as Problem);
}
