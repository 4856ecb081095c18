import { createReadStream, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, join, resolve, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { reportToStderr } from '../../panel/create.js';
import { panelHandler, type PanelHandler } from '../../panel/handler.js';
import { HttpError, SAFE_HEADERS, wholeNumber } from '../../panel/http.js';
import { timeParameter } from '../../panel/logs-api.js';
import { setOfFiles } from '../../panel/sources.js';
import { filesIn } from '../../reading/files.js';
import { readHistory } from './log-writer.js';

/** The panel over Scribe's folders, with its API. As in Scribe, the host app adds authentication. */
export function webPanel(roots: () => string[]): PanelHandler {
  const confined = (
    query: URLSearchParams,
    name: string,
    kind: 'isFile' | 'isDirectory',
  ): string => {
    const path = query.get(name) ?? '';
    try {
      const real = realpathSync(path);
      const isInside = roots().some((root) => `${real}${sep}`.startsWith(realpathSync(root) + sep));
      if (path !== '' && isInside && statSync(real)[kind]()) return path;
    } catch {
      // One answer for all, so that it tells nothing of other files.
    }
    throw new HttpError(400, `${name} must be within a log folder`);
  };
  // The files at the top hold options and the history.
  const logFiles = (root: string): string[] =>
    filesIn(root)
      .filter((file) => file.slice(root.length + 1).includes(sep))
      .toSorted((a, b) => statSync(a).mtimeMs - statSync(b).mtimeMs);

  return panelHandler({
    authorize: () => true,
    sets: () =>
      roots().map((root) =>
        setOfFiles(resolve(root), () => logFiles(resolve(root)), reportToStderr),
      ),
    routes: {
      '/api': roots,
      '/api/timezoneOffset': () => ({ timezoneOffset: new Date().getTimezoneOffset() }),
      '/api/folderExplorer'(query) {
        const folder = confined(query, 'path', 'isDirectory');
        return readdirSync(folder, { withFileTypes: true }).map((entry) => ({
          type: entry.isDirectory() ? 'folder' : 'file',
          name: entry.name,
          path: join(folder, entry.name),
        }));
      },
      '/api/dateExplorer'(query) {
        const from = timeParameter(query, 'from') ?? Date.now();
        return Object.entries(readHistory(confined(query, 'logFolder', 'isDirectory')).dates)
          .map(([date, paths]) => ({
            date: Number(date),
            files: paths.map((path) => ({ name: basename(path), path })),
          }))
          .filter(({ date }) => date < from)
          .toSorted((a, b) => b.date - a.date)
          .slice(0, wholeNumber(query, 'length', 10_000) ?? 10);
      },
      async '/api/log'(query, res) {
        const file = createReadStream(confined(query, 'path', 'isFile'));
        await pipeline(
          file,
          res.writeHead(200, { ...SAFE_HEADERS, 'content-type': 'text/plain; charset=utf-8' }),
        );
      },
    },
  });
}
