export interface TagCall {
  readonly msg: string;
  /** Gives the record its message, formatted as by `util.format`. Call it before any await. */
  m(...args: unknown[]): this;
}

export interface ErrorTagCall<E extends Error = TaggedError> extends TagCall {
  /** The error to throw or pass on. */
  readonly obj: E;
  /** The text of the last `m`, without the message of a wrapped error. */
  readonly currentMsg: string;
}

export interface TaggedError extends Error {
  /** `main@sub#sub` */
  tag: string;
  mainTag: string;
}

/** `tag` is `main` or `main@sub#sub`. With `false` after it, the tag is logged but not counted. */
export type TagMethod = (tag?: string, count?: boolean) => TagCall;

export interface ErrorTagMethod {
  /** Logs `error`. `m` puts its text before the error's own message. */
  <E extends Error>(error: E, tag?: string, count?: boolean): ErrorTagCall<E>;
  /** Makes an error named after the main tag. */
  (tag?: string, count?: boolean): ErrorTagCall;
  /** For whatever a `catch` gave. */
  (thrown: unknown, tag?: string, count?: boolean): ErrorTagCall<Error>;
}

export interface TagLogger {
  readonly err: ErrorTagMethod;
  readonly warn: TagMethod;
  readonly info: TagMethod;
}

export interface TagLoggerOptions {
  /** The instrumentation scope. Default `app`. */
  name?: string;
}
