import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import type { Server } from 'node:http';
import { resolve } from 'node:path';
import type { ThreadSchema } from '../../front/threads/schema.js';
import { followByCursor, type Source, type Stretch } from '../../stores/backend.js';
import type { Route } from '../../panel/handler.js';
import { HttpError } from '../../panel/http.js';
import { listen } from '../../panel/listen.js';
import { stringify } from '../../record/json.js';
import { isBag, type Bag } from '../../record/values/kinds.js';
import type { Plugin, Settings } from './types.js';

const PAGE = 50;
const STARTER_CSS =
  '/* Rows have the class log-summary, and cells log-tab, with their group values as further classes. */\n';

/** The panel's request view over the plugin's threads, with the original's three routes. */
export function serveGui({ GUI }: Settings, plugin: Plugin, schema: ThreadSchema): Promise<Server> {
  const stylesheet = resolve(GUI.root, 'custom.css');
  mkdirSync(GUI.root, { recursive: true });
  if (!existsSync(stylesheet)) writeFileSync(stylesheet, STARTER_CSS);
  const groups = async (): Promise<string[]> => (await plugin.getTimeGroups()).timeGroups;
  const routes: Record<string, Route> = {
    '/timeGroups': () => plugin.getTimeGroups(),
    '/list': (query) => plugin.loadThreadsSummaries(dataOf(query)),
    '/log': (query) => plugin.loadThreadFullInfo(dataOf(query)),
  };
  const set = {
    name: 'threads',
    parts: groups,
    open: (parts: string[]) =>
      sourceOf(plugin, schema, async () => parts[0] ?? (await groups())[0]),
  };
  return listen(
    { sets: () => [set], token: GUI.token, stylesheet, routes, opensWith: 'view=requests' },
    GUI.port as number,
    GUI.host,
  );
}

function dataOf(query: URLSearchParams): never {
  try {
    const data: unknown = JSON.parse(query.get('data') ?? '');
    if (isBag(data) && typeof data.db === 'string') return data as never;
  } catch {
    // The same message serves.
  }
  throw new HttpError(400, 'data must be a JSON object with a db');
}

/** A plugin pages only backwards by date. A cursor is a date, and how many threads of it are done. */
function sourceOf(
  plugin: Plugin,
  schema: ThreadSchema,
  collection: () => Promise<string | undefined>,
): Source {
  async function* newestFirst(
    before: number | undefined,
    done: number,
    after: number,
  ): AsyncIterable<Stretch> {
    const db = await collection();
    for (let [date, skipped] = [before, done]; db !== undefined;) {
      const all = await plugin.loadThreadsSummaries({
        db,
        before: date && date + 1,
        limit: PAGE + skipped,
        filters: [],
      });
      const page = all.slice(skipped).filter((summary) => !(dateOf(summary) <= after));
      const threads = await Promise.all(
        page.map(({ _id }) => plugin.loadThreadFullInfo({ db, _id })),
      );
      const items = page.map((summary, i) => {
        [date, skipped] = [
          dateOf(summary) || date,
          dateOf(summary) === date || !dateOf(summary) ? skipped + 1 : 1,
        ];
        return {
          text: stringify(lineOf({ ...summary, ...threads[i] }, schema)),
          cursor: `${date}.${skipped}`,
        };
      });
      if (items.length > 0) yield { items, cursor: items.at(-1)!.cursor };
      if (items.length < PAGE) return;
    }
  }
  const source: Source = {
    name: 'threads',
    async *read({ cursor, reverse, filter }) {
      const [date, done = 0] = cursor?.split('.').map(Number) ?? [];
      if (reverse) return yield* newestFirst(date || filter?.until, done, -Infinity);
      const items = [];
      for await (const stretch of newestFirst(
        filter?.until,
        0,
        date || (filter?.since ?? -Infinity),
      ))
        if (items.push(...stretch.items) >= 1000) break;
      if (items.length > 0) yield { items: items.toReversed(), cursor: items[0].cursor };
    },
    follower: async () => followByCursor(source, `${Date.now()}.0`),
  };
  return source;
}

function dateOf({ date }: Bag): number {
  return new Date(date as number).getTime();
}

function lineOf(saved: Bag, schema: ThreadSchema): Bag {
  const { _id, method, path, finish, thread = [], message, debug, query, body, response } = saved;
  const date = dateOf(saved);
  const notes = (thread as Bag[]).map((note) => ({
    at: dateOf(note) - date,
    msg: note.msg,
    stack: note.stack,
  }));
  return {
    level: saved.level === 'error' ? 50 : saved.level === 'warn' ? 40 : 30,
    msg: String(message ?? ''),
    time: date || undefined,
    req_id: String(_id),
    'http.request.method': String(method ?? '').toUpperCase(),
    'url.path': path ?? '',
    duration_ms: dateOf({ date: finish }) - date || 0,
    query,
    body,
    response,
    thread: {
      groups: Object.fromEntries([...schema.groups.keys()].map((name) => [name, saved[name]])),
      notes,
      debug,
    },
  };
}
