/** What became of one attempt to send a batch. `errorType` is short, for metrics. */
export type Outcome =
  | { readonly kind: 'accepted'; readonly rejected: number; readonly message: string }
  | {
      readonly kind: 'retry' | 'too_large' | 'rejected';
      readonly message: string;
      readonly errorType: string;
      /** How long the server asked us to wait, in ms. */
      readonly delay?: number;
    };

export const ACCEPTED: Outcome = { kind: 'accepted', rejected: 0, message: '' };

/** Sends without the event loop. */
export interface BlockingTransport {
  /** `done` is called from `post` or from a later `wait`. */
  post(batch: Buffer, done: (outcome: Outcome) => void): void;
  /** Blocks until one request is answered, or for `timeout` ms. */
  wait(timeout: number): void;
}

export interface Transport {
  /** Where batches go, for messages. Holds no credentials. */
  readonly name: string;
  /** The attributes of this exporter's `otel.sdk.*` metrics. */
  readonly metricAttributes: Record<string, string | number>;
  /** True if sending involves code of the user's, which a blocking send cannot run. */
  readonly runsUserCode: boolean;
  /** Takes an ExportLogsServiceRequest. Never rejects. */
  send(batch: Buffer): Promise<Outcome>;
  /** Throws, saying why, if there is no way to send without the event loop. */
  blocking(): BlockingTransport;
  /** Gives up on what is in flight. */
  abort(): void;
  shutdown(): Promise<void>;
}
