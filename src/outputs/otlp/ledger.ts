import type { Report } from '../../record/output.js';

export const DROP_CAUSES = [
  'queue_full',
  'rejected',
  'too_large',
  'retry_expired',
  'unsent_at_shutdown',
  'already_shutdown',
  'spool_lost',
] as const;

export type DropCause = (typeof DROP_CAUSES)[number];

/** The running totals of the OTLP output. */
export class Ledger {
  accepted = 0;
  exported = 0;
  recovered = 0;
  retries = 0;
  dropped = 0;
  readonly droppedBy = Object.fromEntries(DROP_CAUSES.map((cause) => [cause, 0])) as Record<
    DropCause,
    number
  >;
  private readonly report: Report;

  constructor(report: Report) {
    this.report = report;
  }

  /** The only way a record leaves undelivered, so none does in silence. */
  drop(cause: DropCause, count: number, reason: string): void {
    if (count === 0) return;
    this.dropped += count;
    this.droppedBy[cause] += count;
    this.report(
      cause === 'unsent_at_shutdown' ? 'records_unsent' : 'records_dropped',
      reason,
      count,
    );
  }
}
