export type Overlap =
  'push' | 'pull' | 'sum' | 'min' | 'max' | 'first' | 'last' | 'minIndex' | 'maxIndex' | 'merge';

/** Values by group. An array gives several. */
export type NoteInfo = Record<string, unknown>;

export interface Note {
  setInfo(info: NoteInfo): this;
  /** An important message becomes the request's. */
  setMsg(message: string, important?: boolean): this;
  setDebug(data: object): this;
  /** Takes the error's message and stack, and logs it with the request. */
  error(error: unknown): this;
}

/** The notes of one request, which become one record at its end. */
export interface Thread {
  log(type: string, info?: NoteInfo, message?: string, debug?: object): Note;
  log(type: string, message: string, debug?: object): Note;
  /** Fixes the request's message, which is otherwise that of its last note. */
  setMsg(message: string): this;
}

export interface GroupOptions {
  /** The values allowed, in rank order. Default: any. */
  options?: readonly unknown[];
  /** Default `push`. */
  overlap?: Overlap;
}

export interface ThreadOptions {
  /** Laid over `type`, `level` and `importance`. `null` removes one. */
  groups?: Record<string, GroupOptions | null>;
  /** For each type of note, its `message` and its values by group. */
  types?: Record<string, NoteInfo | null>;
  /** Record where each note was made. */
  src?: boolean;
}
