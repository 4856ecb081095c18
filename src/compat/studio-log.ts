// Both versions at once: `pipe` is version 2's way to a stream, and `out` is version 1's.
import { uncaptured } from '../front/uncaptured.js';
import type { Transform } from 'node:stream';
import { emitTopic, parseTopicCall, topicArguments } from '../front/topics/call.js';
import { Muting } from '../front/topics/muting.js';
import type { TopicMethod } from '../front/topics/types.js';
import type { TopicEntry } from '../outputs/text/emoji.js';
import { createBindings } from '../core/bindings.js';
import { singleton } from '../core/globals.js';
import { levelOfSeverity } from '../record/levels.js';
import { severityOfTopic, TOPICS, type Topic } from '../record/topics.js';
import { Bridge } from './shared/bridge.js';
import type { Sink } from './shared/records.js';
import { entryOf, stack } from './studio-log/entry.js';
import { format } from './studio-log/formats.js';

export interface Logger extends Record<Topic, TopicMethod> {
  ns: string;
  data?: object;
  child(ns: string, data?: object): Logger;
  filter(childNs: string | Transform, transform?: Transform): Logger;
  mute(): Logger;
}

export interface StudioLog {
  (ns: string, data?: object): Logger;
  pipe<S extends Sink | null>(stream: S): S;
  out(stream: Sink | null): StudioLog;
  transform(transform: Transform): StudioLog;
  filter(ns: string | Transform, transform?: Transform): StudioLog;
  mute(ns: string, ...topics: Topic[]): StudioLog;
  muteAll(...topics: Topic[]): StudioLog;
  hasStream(): boolean;
  reset(): void;
  /** An error's stack as version 2 logs it. */
  stack(error: unknown): string;
  format: typeof format;
}

function newState(): {
  piped: Sink | null;
  out: Sink | null;
  transform: Transform | undefined;
  filters: Map<string | undefined, Transform>;
  muting: Muting;
} {
  return { piped: null, out: null, transform: undefined, filters: new Map(), muting: new Muting() };
}

const state = singleton('studio-log', newState);

/** One logger for each namespace, for as long as anyone holds it. */
const loggers = singleton('studio-log loggers', () => new Map<string, WeakRef<Logger>>());
const forget = new FinalizationRegistry(
  (ns: string) => loggers.get(ns)?.deref() ?? loggers.delete(ns),
);

/** Stage 0 is the namespace's filter, 1 the global one, and 2 the transform. */
function pass(entry: TopicEntry, stage: number): void {
  if (!state.transform) logger.transform(format.ndjson());
  if (stage === 2) return void state.transform!.write(entry);
  const filter = state.filters.get(stage === 0 ? entry.ns : undefined);
  if (filter) filter.write(entry);
  else pass(entry, stage + 1);
}

function createLogger(ns: string): Logger {
  const bridge = new Bridge(ns);
  const methods = TOPICS.map((topic) => [
    topic,
    (first: unknown, second: unknown, third: unknown): void => {
      if (state.muting.isMuted(ns, topic)) return;
      const core = bridge.core(logger.hasStream());
      const severity = severityOfTopic(topic);
      if (core.enabled(levelOfSeverity(severity)))
        emitTopic(
          core,
          topic,
          severity,
          parseTopicCall(first, second, third),
          log.data && createBindings(undefined, log.data, undefined),
        );
      const call = topicArguments(first, second, third);
      uncaptured(() => state.piped?.write(entryOf(ns, topic, log.data, call, true)));
      if (state.out) pass(entryOf(ns, topic, log.data, call, false), 0);
    },
  ]);
  const log: Logger = {
    ns,
    ...Object.fromEntries(methods),
    child: (name: string, data?: object) =>
      logger(`${ns} ${name}`, log.data || data ? { ...log.data, ...data } : undefined),
    filter: (first: string | Transform, second?: Transform) => (
      logger.filter(second ? `${ns} ${first as string}` : ns, second ?? (first as Transform)),
      log
    ),
    mute: () => (logger.mute(ns), log),
  };
  loggers.set(ns, new WeakRef(log));
  forget.register(log, ns);
  return log;
}

const logger: StudioLog = Object.assign(
  (ns: string, data?: object): Logger =>
    Object.assign(loggers.get(ns)?.deref() ?? createLogger(ns), { data }),
  {
    pipe: <S extends Sink | null>(stream: S): S => (state.piped = stream) as S,
    out: (stream: Sink | null): StudioLog => ((state.out = stream), logger),
    transform(transform: Transform): StudioLog {
      state.transform = transform.on(
        'data',
        (text) => state.transform === transform && uncaptured(() => state.out?.write(text)),
      );
      transform.on('error', (error) => {
        // A stream that has failed takes nothing more, so the default stands in.
        if (state.transform === transform) state.transform = undefined;
        logger('logger').error('Transform failed', error);
      });
      return logger;
    },
    filter(first: string | Transform, second?: Transform): StudioLog {
      const [ns, filter] = typeof first === 'string' ? [first, second!] : [undefined, first];
      state.filters.set(
        ns,
        filter.on(
          'data',
          (entry) => state.filters.get(ns) === filter && pass(entry, ns === undefined ? 2 : 1),
        ),
      );
      return logger;
    },
    mute: (ns: string, ...topics: Topic[]): StudioLog => (state.muting.mute(ns, topics), logger),
    muteAll: (...topics: Topic[]): StudioLog => (state.muting.muteAll(topics), logger),
    hasStream: (): boolean => Boolean(state.piped ?? state.out),
    reset(): void {
      Object.assign(state, newState());
      loggers.clear();
    },
    stack,
    format,
  },
);

export const { pipe, out, transform, filter, mute, muteAll, hasStream, reset } = logger;
export { format, stack };
export default logger;
