// One request, from its first handler to its completion record. Every framework binding uses it.
import type { CoreLogger } from '../../core/call.js';
import { originIn } from '../../core/origin.js';
import { sendAllPending } from '../../core/pending.js';
import { backgroundTimer, now } from '../../platform/runtime.js';
import { ERROR_KEY } from '../../record/errors.js';
import { ERROR, INFO, parseLevel, recordLevel, WARN } from '../../record/levels.js';
import { messageOf } from '../../record/text.js';
import type { Bag } from '../../record/values/kinds.js';
import { callerOf } from '../call-site.js';
import { extensionOf } from '../extension.js';
import type { ThreadSchema } from '../threads/schema.js';
import { OpenThread, type SavedThread, type ThreadHost } from '../threads/thread.js';
import { addBody, addHeaders, baseAttributes } from './attributes.js';
import { BodySample } from './bodies.js';
import type { Exchange } from './exchange.js';
import { HeldRecords } from './held-records.js';
import { splitTarget } from './incoming.js';
import { ID_HEADER, requestIdOf, RequestScope, type RequestListener } from './request-scope.js';
import { Masker } from './secrets.js';
import type { RequestSettings, Summary } from './settings.js';
import { millisecondsSince, Timers } from './timers.js';
import type { Outcome, RequestLog } from './types.js';

export class LoggedRequest implements RequestListener, ThreadHost {
  readonly scope: RequestScope;
  error: unknown = undefined;
  readonly #id: string;
  readonly #log: RequestLog;
  readonly #startedAt = now();
  readonly #target: { path: string; query: string };
  /** Read now, because a closed socket no longer knows it. */
  readonly #peer: string | undefined;
  readonly #thread = new OpenThread(this, this.#startedAt);
  readonly #held: HeldRecords | undefined;
  readonly #requestBody: BodySample | undefined;
  readonly #responseBody: BodySample | undefined;
  #timers: Timers | undefined;
  #timeout: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: RequestSettings,
    private readonly exchange: Exchange,
  ) {
    const { idHeader, hold, requestBodyBytes, responseBodyBytes } = settings;
    const { head, req, level } = exchange;
    this.#id = requestIdOf(head, idHeader, () =>
      this.#hook('generateId', settings.generateId, req),
    );
    this.#target = splitTarget(head.originalUrl ?? head.url ?? '');
    this.#peer = head.socket?.remoteAddress;
    this.#held = hold && new HeldRecords(hold);
    this.#requestBody = requestBodyBytes ? new BodySample(requestBodyBytes) : undefined;
    this.#responseBody = responseBodyBytes ? new BodySample(responseBodyBytes) : undefined;
    this.scope = new RequestScope(head, { req_id: this.#id }, this.#held);
    const pinned = settings.logger.pin(this.scope.origin);
    const log = (this.#log = (
      level === undefined ? pinned : pinned.child({}, { level })
    ) as RequestLog);
    // Through constants: V8 puts a function written straight into a property in the old heap,
    // from where it would keep the whole request alive until the next full collection.
    const time = (label: string): void => this.#useTimers().start(label);
    const timeEnd = (label: string): void => this.#useTimers().end(label);
    log.time = time;
    log.timeEnd = timeEnd;
    exchange.provide(log, this.#thread);
    exchange.watch(this.scope, this, this.#responseBody);
    const echo = (id: string): void => exchange.setResponseHeader(idHeader ?? ID_HEADER, id);
    if (settings.echoId) this.#hook('echoId', echo, this.#id);
    if (settings.start && !this.#isSkipped()) this.#write(this.#summary('started'), undefined);
  }

  get schema(): ThreadSchema {
    return this.settings.schema;
  }

  copy(value: unknown): unknown {
    return this.#core().toPlain(value);
  }

  locate(method: Function): unknown {
    const site = this.settings.locatesNotes ? callerOf(method) : undefined;
    return site && `${site.file}:${site.line}`;
  }

  object(problem: string): void {
    this.#core().report('log_call_failed', `thread: ${problem}`);
  }

  tooLate(): void {
    this.object('a note came after its request was logged');
  }

  opened(): void {
    const left = this.settings.timeout - (now() - this.#startedAt);
    this.#timeout = backgroundTimer(() => this.scope.end('timeout'), Math.max(0, left));
  }

  onData(chunk: unknown, encoding?: unknown): void {
    this.#requestBody?.add(chunk, encoding);
  }

  onEnd(outcome: Outcome): void {
    clearTimeout(this.#timeout);
    try {
      const thread = this.#thread.save();
      this.error ??= this.exchange.error() ?? thread?.error;
      const summary = this.#summary(outcome);
      if (this.#held) {
        sendAllPending();
        const failed =
          outcome !== 'finished' ||
          defaultLevel(summary, thread) >= ERROR ||
          summary.error !== undefined;
        this.#held.close(
          this.#hook('debugOnFailure.when', this.settings.hold!.when, summary) ?? failed,
        );
      }
      // Notes were made on purpose, so they are logged on a skipped path too.
      if (thread || !this.#isSkipped()) this.#write(summary, thread);
    } catch (error) {
      this.#core().report(
        'log_call_failed',
        `a request could not be logged: ${messageOf(error)}`,
        1,
        error,
      );
    }
  }

  #summary(outcome: Outcome): Summary {
    const { exchange, error } = this;
    const { path } = this.#target;
    return {
      req: exchange.req,
      res: exchange.res,
      context: exchange.context,
      id: this.#id,
      outcome,
      method: exchange.head.method ?? '',
      path,
      route: exchange.route(path),
      status: exchange.status(outcome),
      duration: millisecondsSince(this.#startedAt),
      error,
    };
  }

  #write(summary: Summary, thread: SavedThread | undefined): void {
    const { settings } = this;
    // The app may have replaced it with a child that knows more.
    const logger = extensionOf(this.exchange.currentLog()) ?? extensionOf(this.#log)!;
    const level = recordLevel(
      parseLevel(this.#hook('level', settings.level, summary)) ?? defaultLevel(summary, thread),
    );
    if (level === undefined || level < logger.core().minimum) return;
    const { method, path, route, status, outcome, duration } = summary;
    const ending =
      outcome === 'started'
        ? outcome
        : `${outcome === 'finished' ? status : outcome} ${Math.round(duration)}ms`;
    const message =
      this.#hook('message', settings.message, summary) ??
      thread?.message ??
      `${method} ${path} ${ending}`;
    const more = this.#hook('fields', settings.fields, summary);
    logger.emit({
      level,
      body: message,
      fields: this.#attributes(summary, thread),
      origin: originIn(this.scope.origin),
      moreFields: more ? [more] : undefined,
      labels: { template: route ?? path },
    });
  }

  #attributes(summary: Summary, thread: SavedThread | undefined): Bag {
    const { settings, exchange } = this;
    const { head } = exchange;
    const { query } = this.#target;
    const masker = new Masker(settings.secrets, this.#core());
    const attributes = baseAttributes(
      summary,
      query ? masker.query(query) : undefined,
      this.#peer,
      head,
    );
    if (settings.requestHeaders)
      addHeaders(attributes, 'request', head.headers, settings.requestHeaders, settings, masker);
    if (summary.outcome === 'started') return attributes;
    if (settings.responseHeaders)
      addHeaders(
        attributes,
        'response',
        exchange.responseHeaders(),
        settings.responseHeaders,
        settings,
        masker,
      );
    if (this.#requestBody) this.#addRequestBody(attributes, this.#requestBody, masker);
    if (this.#responseBody)
      addBody(attributes, 'response', this.#responseBody, exchange.responseHeaders(), masker);
    if (summary.error !== undefined) attributes[ERROR_KEY] = summary.error;
    if (thread) attributes.thread = { ...thread, message: undefined, error: undefined };
    if (this.#held?.dropped) attributes['logferry.held_dropped'] = this.#held.dropped;
    return attributes;
  }

  #addRequestBody(attributes: Bag, sample: BodySample, masker: Masker): void {
    const body = sample.size > 0 ? undefined : this.exchange.parsedBody();
    if (body === undefined)
      return addBody(attributes, 'request', sample, this.exchange.head.headers, masker);
    // A parser that ran before this middleware has used the bytes up.
    sample.add(this.#core().toJson(body));
    addBody(attributes, 'request', sample, { 'content-type': 'application/json' }, masker);
  }

  #isSkipped(): boolean {
    const { skip } = this.settings;
    if (typeof skip === 'function') return Boolean(this.#hook('skip', skip, this.exchange.req));
    const { path } = this.#target;
    return (
      skip?.some((rule) => (typeof rule === 'string' ? rule === path : path.search(rule) >= 0)) ??
      false
    );
  }

  #useTimers(): Timers {
    return (this.#timers ??= new Timers(this.settings.timeLevel, (level, body, fields) =>
      extensionOf(this.#log)!.emit({ level, body, fields }),
    ));
  }

  #core(): CoreLogger {
    return this.settings.logger.core();
  }

  #hook<A, R>(name: string, hook: ((argument: A) => R) | undefined, argument: A): R | undefined {
    try {
      return hook?.(argument);
    } catch (error) {
      this.#core().report(
        'log_call_failed',
        `the request logger's ${name} failed: ${messageOf(error)}`,
        0,
        error,
      );
      return undefined;
    }
  }
}

function defaultLevel(
  { outcome, status = 0, error }: Summary,
  thread: SavedThread | undefined,
): number {
  if (outcome === 'started') return INFO;
  const noted = thread?.groups.level;
  if (status >= 500 || noted === 'error' || (error !== undefined && outcome !== 'finished'))
    return ERROR;
  return status >= 400 || noted === 'warn' || outcome !== 'finished' ? WARN : INFO;
}
