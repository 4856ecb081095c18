// pino publishes its lines from 9.10 on. An older one writes them where no capture can see them.
import { singleton } from '../core/globals.js';
import { loadedExports } from '../platform/api-copies.js';
import type { Report } from '../record/problems.js';

const notice = singleton('old pino', () => ({ isGiven: false }));

/** Looks among the modules that are loaded by now. One in a bundle cannot be found. */
export function tellOfOldPino(report: Report): void {
  if (notice.isGiven) return;
  const version = loadedExports((path) => /[\\/]pino\.js$/.test(path))
    .map((exports) => Object(exports).symbols && (Object(exports).version as unknown))
    .find((found) => typeof found === 'string' && /^(?:[1-8]\.|9\.\d\.)/.test(found));
  if (!version) return;
  notice.isGiven = true;
  report(
    'configuration',
    `pino ${String(version)} is too old to be captured, unless it writes to process.stdout; upgrade to 9.10 or later`,
  );
}
