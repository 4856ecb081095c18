import { now } from '../../platform/runtime.js';
import { firstCharacters, messageOf } from '../../record/text.js';
import { read, type Bag } from '../../record/values/kinds.js';
import { deepMerge, FOLDS } from './fold.js';
import type { ThreadSchema } from './schema.js';
import type { Note, NoteInfo, Thread } from './types.js';

/** The newest notes are listed. Older ones still count in the groups and the debug data. */
const MAX_NOTES = 200;
const MAX_MESSAGE_LENGTH = 2048;

export interface ThreadHost {
  readonly schema: ThreadSchema;
  /** A redacted, bounded copy. */
  copy(value: unknown): unknown;
  /** Where `method` was called from, if that is recorded. */
  locate(method: Function): unknown;
  /** A note breaks the schema. */
  object(problem: string): void;
  tooLate(): void;
  /** At the first note or message. */
  opened(): void;
}

export interface SavedNote {
  type: string;
  /** Milliseconds since the request began. */
  at: number;
  msg?: string;
  info?: Bag;
  stack?: unknown;
}

export interface SavedThread {
  message: string | undefined;
  error: unknown;
  groups: Bag;
  notes: SavedNote[];
  debug: unknown;
  droppedNotes: number | undefined;
}

class OpenNote implements Note {
  readonly saved: SavedNote;
  /** Those that the schema allows. */
  readonly values: Map<string, unknown>;
  debug: unknown;
  readonly #thread: OpenThread;

  constructor(thread: OpenThread, saved: SavedNote, preset: NoteInfo) {
    this.#thread = thread;
    this.saved = saved;
    this.values = new Map(Object.entries(preset));
  }

  setInfo(info: NoteInfo): this {
    const { host } = this.#checked();
    const copy = Object(host.copy(info)) as Bag;
    for (const [group, value] of Object.entries(copy)) {
      const objection = host.schema.objectionTo(group, value);
      if (objection) host.object(objection);
      else this.values.set(group, value);
    }
    this.saved.info = { ...this.saved.info, ...copy };
    return this;
  }

  setMsg(message: string, important?: boolean): this {
    this.saved.msg = textOf(message);
    if (important) this.#thread.setMsg(message);
    else this.#checked();
    return this;
  }

  setDebug(data: object): this {
    this.debug = deepMerge(this.debug, this.#checked().host.copy(data));
    return this;
  }

  error(error: unknown): this {
    const copy = this.#checked().host.copy(error);
    this.#thread.error = copy;
    this.saved.stack = read(Object(copy), 'stack') ?? this.saved.stack;
    return this.setMsg(messageOf(copy), this.saved.type === 'unexpected');
  }

  #checked(): OpenThread {
    if (this.#thread.isSaved) this.#thread.host.tooLate();
    return this.#thread;
  }
}

export class OpenThread implements Thread {
  error: unknown = undefined;
  isSaved = false;
  #notes: OpenNote[] | undefined;
  #groups: Map<string, unknown> | undefined;
  #debug: unknown;
  #message: string | undefined;
  #dropped = 0;

  constructor(
    readonly host: ThreadHost,
    private readonly startedAt: number,
  ) {}

  log(type: string, ...rest: unknown[]): Note {
    const { host } = this;
    const name = textOf(type);
    const preset = host.schema.types.get(name);
    if (!preset) host.object(`"${name}" is not a type of note`);
    const [info, message, debug] =
      typeof rest[0] === 'string'
        ? [undefined, ...rest]
        : typeof rest[1] === 'object' && rest[2] === undefined
          ? [rest[0], undefined, rest[1]]
          : rest;
    const at = Math.round((now() - this.startedAt) * 1000) / 1000;
    const note = new OpenNote(
      this,
      { type: name, at, msg: preset?.message, stack: host.locate(this.log) },
      preset?.info ?? {},
    );
    if (info !== undefined && info !== null) note.setInfo(info as NoteInfo);
    if (message !== undefined && message !== null) note.setMsg(message as string);
    if (debug !== undefined && debug !== null) note.setDebug(debug);
    const notes = this.#open();
    if (!this.isSaved && notes.push(note) > MAX_NOTES) {
      this.#fold(notes.shift()!);
      this.#dropped++;
    }
    return note;
  }

  setMsg(message: string): this {
    this.#open();
    this.#message = textOf(message);
    return this;
  }

  /** Undefined if the thread was never used. */
  save(textOfNote = (note: SavedNote): string | undefined => note.msg): SavedThread | undefined {
    this.isSaved = true;
    if (!this.#notes) return undefined;
    for (const note of this.#notes) this.#fold(note);
    const notes = this.#notes.splice(0).map(({ saved }) => saved);
    return {
      message: this.#message ?? notes.map(textOfNote).findLast((text) => text !== undefined),
      error: this.error,
      groups: Object.fromEntries(this.#groups ?? []),
      notes,
      debug: this.#debug,
      droppedNotes: this.#dropped || undefined,
    };
  }

  #open(): OpenNote[] {
    if (this.isSaved) this.host.tooLate();
    else if (!this.#notes) this.host.opened();
    return (this.#notes ??= []);
  }

  #fold({ values, debug }: OpenNote): void {
    const groups = (this.#groups ??= new Map());
    for (const [name, value] of values) {
      const { overlap, options } = this.host.schema.groups.get(name)!;
      for (const item of [value].flat())
        groups.set(name, FOLDS[overlap](groups.get(name), item, options));
    }
    if (debug !== undefined) this.#debug = deepMerge(this.#debug, debug);
  }
}

function textOf(value: unknown): string {
  return firstCharacters(typeof value === 'string' ? value : messageOf(value), MAX_MESSAGE_LENGTH);
}
