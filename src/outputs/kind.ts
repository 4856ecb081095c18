// What `start` knows of an output. A new one is a folder with one of these, and a line in `start`.
import type { MeterProvider } from '@opentelemetry/api';
import type { Environment } from '../options/environment.js';
import type { Section } from '../options/section.js';
import type { Counting } from '../record/counting.js';
import type { Output, Route } from '../record/output.js';
import type { Report } from '../record/problems.js';
import type { Resource } from '../record/record.js';
import type { Counters } from './counters/types.js';

export interface OutputKind {
  /** Its option. */
  readonly key: string;
  /** Checks the option and throws if it is bad. Nothing is opened until all options are valid. */
  read(given: GivenOptions): OpenOutput[];
}

export interface GivenOptions {
  readonly options: Section;
  readonly env: Environment;
  /** False under `OTEL_SDK_DISABLED`. */
  readonly mayExport: boolean;
  /** For `logferry/register`, which also starts in processes that will never log. */
  readonly isPreload?: boolean;
  readonly meterProvider: MeterProvider | undefined;
  /** Throws if another option names the same file. */
  claimPath(option: string, path: string): void;
}

export interface OpenOutput {
  (host: OutputHost): OpenedOutput;
  /** For OTLP: where it sends, in words for the user. */
  destination?: string;
}

export interface OpenedOutput extends Route<Output | Counting> {
  readonly counters?: Counters;
}

/** What an output may ask of its pipeline. */
export interface OutputHost {
  readonly report: Report;
  readonly resource: Resource;
  /** How long an ending waits, in ms. Undefined if the exit hooks are off. */
  readonly exitTimeout: number | undefined;
  /** Records so far. Undefined where another SDK creates them and counts them itself. */
  readonly created: (() => number) | undefined;
  /** To be called after changing a route's levels. */
  levelsChanged(): void;
  /** Sends the calls that still wait for their message. */
  sendPending(): void;
  /** Logs a record of logferry's own. */
  logEvent(eventName: string, level: number, body: string, fields: object): void;
}
