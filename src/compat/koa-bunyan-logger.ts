import type { IncomingMessage, ServerResponse } from 'node:http';
import { RequestScope } from '../front/http/request-scope.js';
import type { LevelName } from '../record/levels.js';
import type { Bag } from '../record/values/kinds.js';
import bunyan, { type LoggerOptions } from './bunyan.js';

// oxlint-disable-next-line no-explicit-any -- Koa's context is open to any property
type Context = { req: IncomingMessage; res: ServerResponse } & Record<string, any>;
type Middleware = (ctx: Context, next: () => Promise<unknown>) => Promise<unknown>;
type Hook<R> = (this: Context, fields: Bag, error?: unknown) => R;

export interface RequestLoggerOptions {
  durationField?: string;
  ignorePath?: string[];
  levelFn?: (this: Context, status: number, error?: unknown) => LevelName;
  updateLogFields?: Hook<Bag | void>;
  updateRequestLogFields?: Hook<Bag | void>;
  updateResponseLogFields?: Hook<Bag | void>;
  formatRequestMessage?: Hook<string>;
  formatResponseMessage?: Hook<string>;
}

function updated(
  ctx: Context,
  hook: Hook<Bag | void> | undefined,
  fields: Bag,
  error?: unknown,
): Bag {
  try {
    return hook?.call(ctx, fields, error) || fields;
  } catch (thrown) {
    ctx.log.error(thrown);
    return fields;
  }
}

function koaBunyanLogger(
  given?: LoggerOptions | { info: unknown; child: unknown } | null,
): Middleware {
  const { name, serializers } = (given ?? {}) as LoggerOptions;
  const defaults = { name: name || 'koa', serializers: serializers || bunyan.stdSerializers };
  const logger =
    given?.info && given.child ? given : bunyan.createLogger({ ...given, ...defaults });
  return (ctx, next) => {
    ctx.log = logger;
    return next();
  };
}

export function requestIdContext({
  header = 'X-Request-Id',
  prop = 'reqId',
  requestProp = 'reqId',
  field = 'req_id',
} = {}): Middleware {
  return (ctx, next) => {
    const id: string = ctx.request.get(header) || crypto.randomUUID();
    ctx[prop] = ctx.request[requestProp] = id;
    if (!ctx.log) throw new Error('must use(koaBunyanLogger()) before this middleware');
    ctx.log = ctx.log.child({ [field]: id });
    return next();
  };
}

export function requestLogger(options: RequestLoggerOptions = {}): Middleware {
  const {
    durationField = 'duration',
    levelFn = (status) => (status >= 500 ? 'error' : status >= 400 ? 'warn' : 'info'),
  } = options;
  return async (ctx, next) => {
    if (options.ignorePath?.includes(ctx.path)) return next();
    const { req, res } = ctx;
    const startedAt = Date.now();
    const scope = new RequestScope(req, {}, undefined);
    let error: unknown;

    const onEnd = (): void => {
      const duration = Date.now() - startedAt;
      const shared = updated(ctx, options.updateLogFields, {
        req,
        res,
        ...(error !== undefined && { err: error }),
        [durationField]: duration,
      });
      const fields = updated(ctx, options.updateResponseLogFields, shared, error);
      const message =
        options.formatResponseMessage?.call(ctx, fields) ??
        `  --> ${ctx.method} ${ctx.originalUrl} ${ctx.status} ${String(fields[durationField])}ms`;
      ctx.log[levelFn.call(ctx, ctx.status, error)](fields, message);
      ctx.log = null;
    };

    return scope.run(async () => {
      const fields = updated(
        ctx,
        options.updateRequestLogFields,
        updated(ctx, options.updateLogFields, { req }),
      );
      ctx.log.info(
        fields,
        options.formatRequestMessage?.call(ctx, fields) ?? `  <-- ${ctx.method} ${ctx.originalUrl}`,
      );
      try {
        return await next();
      } catch (thrown) {
        throw (error = thrown);
      } finally {
        scope.watch(req, res, { onEnd: () => scope.run(onEnd) });
      }
    });
  };
}

export function timeContext({
  logLevel = 'trace',
  updateLogFields,
}: { logLevel?: LevelName; updateLogFields?: Hook<Bag | void> } = {}): Middleware {
  return (ctx, next) => {
    const started = new Map<string, number>();
    const time = (label: string): void => {
      if (started.has(label)) ctx.log.warn('time() called for previously used label %s', label);
      started.set(label, Date.now());
    };
    const timeEnd = (label: string): void => {
      const startedAt = started.get(label);
      if (startedAt === undefined)
        return ctx.log.warn('timeEnd() called without time() for label %s', label);
      started.delete(label);
      const duration = Date.now() - startedAt;
      const fields = { label, duration, msg: `${label}: ${duration}ms` };
      ctx.log[logLevel](updated(ctx, updateLogFields, fields));
    };
    Object.assign(ctx, { time, timeEnd });
    return next();
  };
}

export { bunyan };
export default Object.assign(koaBunyanLogger, {
  bunyan,
  requestIdContext,
  requestLogger,
  timeContext,
});
