import type { Report } from '../../record/problems.js';
import { emptyStats, type DropCause, type Stats } from '../../record/stats.js';

/** The running totals of the OTLP output. */
export class Ledger {
  accepted = 0;
  exported = 0;
  recovered = 0;
  retries = 0;
  dropped = 0;
  readonly droppedBy = emptyStats().droppedBy;

  constructor(readonly report: Report) {}

  addStats(stats: Stats): void {
    const { accepted, exported, dropped, droppedBy, recovered, retries } = this;
    const queued = accepted - exported - dropped;
    Object.assign(stats, { accepted, exported, queued, dropped, recovered, retries });
    stats.droppedBy = { ...droppedBy };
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
