import type { IncomingMessage, ServerResponse } from 'node:http';
import { DEFAULT_TAG_RULES, tagMethods } from '../front/tags/logger.js';
import { isSameSecret } from '../panel/access.js';
import type { PanelHandler } from '../panel/handler.js';
import { readBody } from '../panel/http.js';
import { singleton } from '../core/globals.js';
import type { Bag } from '../record/values/kinds.js';
import type { Database } from './hashlogger/aggregator.js';
import { charts, type ChartOptions } from './hashlogger/charts.js';
import { byCategory, Sum } from './hashlogger/counts.js';
import { Instance, type AppOptions } from './hashlogger/instance.js';
import { Bridge } from './shared/bridge.js';

const MAX_POST_BYTES = 4 * 1024 * 1024;

const state = singleton('hashlogger', () => ({ instance: undefined as Instance | undefined }));
const bridge = new Bridge('hashlogger');

function running(): Instance {
  if (!state.instance) throw new Error('logferry: call hashlogger().init first');
  return state.instance;
}

const api = {
  /** Installs the globals `err`, `warn` and `info`, and starts the timer. */
  init(app: AppOptions, db: Database, serverInfo?: unknown): void {
    const instance = new Instance(app, db, serverInfo);
    const rules = byCategory((category) => {
      const base = DEFAULT_TAG_RULES[category];
      const {
        track = true,
        defaultTagType = base.defaultTag,
        defaultMessage = base.defaultMessage,
        msgSeparator = base.separator,
      } = app[category] ?? {};
      const onCount = (main: string, subtag: string): void =>
        instance.own.tally.add('tag', base.level, main, subtag, 1);
      return {
        ...base,
        counts: track,
        defaultTag: defaultTagType,
        defaultMessage,
        separator: msgSeparator,
        onCount,
        isHashlogger: true,
      };
    });
    const methods = tagMethods({ current: () => bridge.core(false) }, rules);
    byCategory((category) =>
      Object.assign(globalThis, { [app.api?.[category] ?? category]: methods[category] }),
    );
    state.instance?.stop();
    (state.instance = instance).start();
  },

  start: (): void => running().start(),
  stop: (): void => running().stop(),

  handleAggregation(counts: unknown): void {
    (running().received ??= new Sum()).add(counts);
  },

  /** In constant time. */
  checkToken: (token: unknown): boolean => isSameSecret(token, running().config.aggregatorToken),

  /** A whole route for `aggregatorUrl`, with or without a body parser before it. */
  async aggregationRoute(
    req: IncomingMessage & { body?: unknown },
    res: ServerResponse,
  ): Promise<void> {
    const body: unknown =
      req.body ??
      (await readBody(req, MAX_POST_BYTES)
        .then((bytes) => JSON.parse(String(bytes)))
        .catch(() => undefined));
    const { token, data } = Object(body) as Bag;
    const isValid = api.checkToken(token);
    if (isValid) api.handleAggregation(data);
    res
      .writeHead(isValid ? 200 : 401, { 'content-type': 'text/plain' })
      .end(isValid ? 'hi' : 'invalid');
  },

  /** The panel's counter view over the database, with the original's two data routes. */
  charts: (options?: ChartOptions): PanelHandler => charts(running, options),
};

export default function hashlogger(): typeof api {
  return api;
}
