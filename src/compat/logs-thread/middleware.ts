import type { IncomingMessage, ServerResponse } from 'node:http';
import { relative, resolve, sep } from 'node:path';
import { framesBelow, framesOf, parseFrame } from '../../front/call-site.js';
import { originIn } from '../../core/origin.js';
import { baseAttributes } from '../../front/http/attributes.js';
import { BodySample } from '../../front/http/bodies.js';
import { splitTarget } from '../../front/http/incoming.js';
import { RequestScope } from '../../front/http/request-scope.js';
import { Masker } from '../../front/http/secrets.js';
import type { Outcome } from '../../front/http/types.js';
import type { ThreadSchema } from '../../front/threads/schema.js';
import { OpenThread, type SavedThread } from '../../front/threads/thread.js';
import { backgroundTimer, now } from '../../platform/runtime.js';
import type { Bag } from '../../record/values/kinds.js';
import { Bridge, redacted } from '../shared/bridge.js';
import type { Settings } from './types.js';

const TIMEOUT_MS = 120_000;
const MAX_RESPONSE_BYTES = 64 * 1024;

const bridge = new Bridge('logs-thread');

type Request = IncomingMessage & { query?: unknown; body?: unknown };

export function threadMiddleware(
  settings: Settings,
  schema: ThreadSchema,
  save: (record: Bag) => void,
): (req: Request, res: ServerResponse, next: () => void) => void {
  const root = resolve(settings.stackRoot);
  const ownFrames = (frames: string[]): string[] =>
    frames.flatMap((frame) => {
      const site = parseFrame(frame);
      return site?.file.startsWith(root + sep) && !site.file.includes('node_modules')
        ? `${relative(root, site.file)}:${site.line}`
        : [];
    });

  const openingNotes = schema.types.has('note') ? 1 : 0;

  return (req, res, next) => {
    const method = req.method!.toLowerCase();
    // Handlers need a thread on every method. Only those that are configured are saved.
    const configured = settings.express[method]?.log;
    const wanted = configured ?? [];
    const [date, startedAt, { path }, peer] = [
      Date.now(),
      now(),
      splitTarget(req.url!),
      req.socket.remoteAddress,
    ];
    const core = bridge.core(configured !== undefined);
    const response = wanted.includes('response')
      ? new BodySample(MAX_RESPONSE_BYTES).tap(res)
      : undefined;
    const scope = new RequestScope(req, {}, undefined);
    const thread = new OpenThread(
      {
        schema,
        copy: (value) => core.toPlain(value),
        locate: (caller) => (wanted.includes('stack') ? framesBelow(caller) : undefined),
        object(problem) {
          throw new Error(`logs-thread: ${problem}`);
        },
        tooLate: () =>
          core.report('log_call_failed', 'logs-thread: a log came after its thread was saved'),
        opened() {},
      },
      startedAt,
    );

    const recordOf = ({ notes, groups, debug, message }: SavedThread): Bag => {
      const available: Bag = {
        method,
        path,
        query: req.query,
        body: req.body,
        response: response?.content(
          res.getHeader('content-type') ?? 'text/plain',
          res.getHeader('content-encoding'),
          new Masker([], core),
        ),
      };
      const listed = notes.map(({ type, at, msg = `${type} log`, stack = [] }) => ({
        date: date + Math.round(at),
        msg,
        stack: ownFrames(typeof stack === 'string' ? framesOf(stack) : (stack as string[])),
      }));
      return {
        ...Object.fromEntries(
          wanted.filter((key) => available[key] !== undefined).map((key) => [key, available[key]]),
        ),
        ...(wanted.includes('time') && { date, finish: Date.now() }),
        ...(wanted.includes('stack') && { thread: listed }),
        ...groups,
        ...(debug !== undefined && { debug }),
        message,
      };
    };

    const timer = backgroundTimer(() => scope.end('timeout'), TIMEOUT_MS);
    const onEnd = (outcome: Outcome): void => {
      clearTimeout(timer);
      const saved = thread.save(({ type, msg = `${type} log` }) => msg)!;
      if (!configured && saved.notes.length <= openingNotes) return;
      const { message, error, ...rest } = {
        ...saved,
        notes: saved.notes.map((note) => ({ ...note, stack: undefined })),
      };
      const status = res.headersSent ? res.statusCode : undefined;
      const summary = {
        req,
        res,
        context: req,
        id: '',
        outcome,
        method: req.method!,
        path,
        route: undefined,
        status,
        duration: Date.now() - date,
        error,
      };
      const level = ['error', 'warn'].find((name) => name === saved.groups.level) ?? 'info';
      bridge.send(
        configured !== undefined,
        level,
        message,
        { ...baseAttributes(summary, undefined, peer), err: error, thread: rest },
        { origin: originIn(scope.origin) },
      );
      if (configured) save(redacted(recordOf(saved)));
    };

    Object.assign(req, { thread, log: thread.log.bind(thread) });
    if (openingNotes > 0) thread.log('note', `${method} ${path}`);
    else thread.setMsg(`${method} ${path}`);
    scope.watch(req, res, { onEnd });
    scope.run(next);
  };
}
