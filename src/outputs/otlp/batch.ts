import type { SpoolFile } from './spool/spool.js';

/** A sealed ExportLogsServiceRequest, from the queue to its last attempt. */
export class Batch {
  attempts = 0;
  firstAttemptAt = 0;
  /** Not to be tried before this. */
  retryAt = 0;
  inFlight = false;
  /** The batches that share this one's file, since it was split. The last to leave removes it. */
  siblings: Set<Batch> | undefined;

  constructor(
    /** Rises with each batch sealed. 0 for one recovered from the spool. */
    readonly order: number,
    public count: number,
    /** Undefined while the batch is on disk only. */
    public bytes: Buffer | undefined,
    public file: SpoolFile | undefined,
  ) {}

  /** Records that would survive this process. */
  get savedCount(): number {
    return this.siblings ? this.count : (this.file?.savedCount ?? 0);
  }
}
