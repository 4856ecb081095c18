// How a pipeline takes part in the life of a Node.js process: its endings, its Workers, its snapshot.
import { singleton } from '../core/globals.js';
import { defaultHandler, Reporter } from '../core/reporter.js';
import { endings } from '../endings/endings.js';
import { isExiting } from '../endings/exit-listeners.js';
import { WORKERS_CHANNEL, workerThreads } from '../outputs/workers/channel.js';
import { WorkerRescue } from '../outputs/workers/rescue.js';
import { isBuildingSnapshot, isMainThread, whenRunning } from '../platform/runtime.js';
import type { StartOptions } from './options.js';
import type { Runtime } from './settings.js';
import type { Pipeline } from './types.js';
import { makeRoomForOptions, shareOptions } from './workers.js';

const workers = singleton('workers', () => ({ rescue: undefined as WorkerRescue | undefined }));

export const PROCESS = {
  watchEndings(pipeline) {
    endings.join(pipeline, 'pipeline');
    return () => endings.leave(pipeline);
  },
  isExiting,
  flushWorkers: (deadline) => workers.rescue?.flush(deadline),
  onStarted(settings) {
    if (!isMainThread || isBuildingSnapshot()) return;
    shareOptions(settings);
    void settings.resource.detection?.then(() => shareOptions(settings));
  },
} satisfies Partial<Runtime>;

/** Has to come before the first Worker starts. */
export function watchWorkers(): void {
  if (!isMainThread) return;
  makeRoomForOptions();
  // Deno's and Bun's channels cannot be read without the event loop.
  if (process.versions.deno || process.versions.bun) return;
  if (!workerThreads().getEnvironmentData(WORKERS_CHANNEL))
    workers.rescue = new WorkerRescue(endings, new Reporter(defaultHandler()));
}

/** A snapshot can hold no file or socket. So its build only prints, and each run starts afresh. */
export function startAcrossSnapshot(
  start: (options: StartOptions) => Pipeline,
  options: StartOptions,
): Pipeline {
  if (!isBuildingSnapshot()) return start(options);
  const closed = {
    otlp: false,
    counters: false,
    live: false,
    outputs: [],
    processors: [],
    capture: [],
  };
  const pipeline = start({ ...options, ...closed, ndjson: options.ndjson !== false });
  whenRunning(() => Object.assign(pipeline, start(options)));
  return pipeline;
}
