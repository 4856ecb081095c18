import type { LevelName } from '../../record/levels.js';
import type { Topic } from '../../record/topics.js';

/** Each of message, data and error may be left out. */
export interface TopicMethod {
  (message?: string, data?: unknown, error?: unknown): void;
  (data: unknown, error?: unknown): void;
}

export interface TopicLogger extends Readonly<Record<Topic, TopicMethod>> {
  readonly ns: string;
  /** A logger named `<ns> <child ns>`, with `data` laid over this one's. */
  child(ns: string, data?: object): TopicLogger;
  /** Mutes these topics in this namespace, or all if none is given. */
  mute(...topics: Topic[]): this;
}

export interface TopicLoggerOptions {
  /** A level's name or an OpenTelemetry severity number, by topic. Children inherit them. */
  severities?: Partial<Record<Topic, LevelName | number>>;
}
