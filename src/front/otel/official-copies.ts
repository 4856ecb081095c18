// The official instrumentations of pino and winston send a copy of each record to the logs API.
import { singleton } from '../../core/globals.js';
import { foreignProvider } from './registration.js';

const exporting = singleton('exporting', () => new Set<object>());

/** A pipeline with an OTLP output is running. Returns the function to call when it has stopped. */
export function noteExporting(): () => void {
  const pipeline = {};
  exporting.add(pipeline);
  return () => void exporting.delete(pipeline);
}

/** With no OTLP output here, another SDK's copy is the only one that reaches a collector. */
export function needsOfficialCopy(): boolean {
  return exporting.size === 0 && foreignProvider() !== undefined;
}
