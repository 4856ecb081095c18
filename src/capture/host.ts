import type { Report } from '../record/problems.js';

/** Stops a capture. */
export type Stop = () => void;

/** What the captures of one pipeline share. */
export interface CaptureHost {
  readonly report: Report;
  /** Records by their source, and the lines that were no log lines. */
  readonly counts: Record<'console' | 'stdio' | 'pino' | 'passedOver', number>;
  /** `redact` names something. */
  readonly redacts: boolean;
  /** True once no promise will settle any more. */
  isExiting(): boolean;
  /** `work`, with what it throws reported. A capture runs within the app's own calls. */
  guard<A extends unknown[]>(work: (...args: A) => void): (...args: A) => void;
}
