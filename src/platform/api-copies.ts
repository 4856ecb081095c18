// The copies of OpenTelemetry's API packages in the process. `import` and `require` load one each.
import * as load from './lazy.cjs';

const ENTRY = /[\\/]@opentelemetry[\\/](api|api-logs)[\\/](?:dist|build[\\/]src)[\\/]index\.c?js$/;

/** Looked up, because webpack would replace an imported `createRequire`. */
const modules = (): NodeJS.Require =>
  process.getBuiltinModule('node:module').createRequire(process.execPath);

/** The ES module of `logferry` leaves its copy here, since those are listed nowhere. */
const IMPORTED = Symbol.for('logferry.imported-apis');

/** The exports of each CommonJS module that is loaded, and whose path passes. */
export function loadedExports(passes: (path: string) => boolean): unknown[] {
  const { cache } = modules();
  return Object.keys(cache).flatMap((path) => (passes(path) ? [cache[path]?.exports] : []));
}

export function loadedCopies(name: 'api' | 'api-logs'): unknown[] {
  const found = loadedExports((path) => ENTRY.exec(path)?.[1] === name);
  if (name !== 'api') return found;
  // A bundle and Jest keep their modules to themselves, so there the API has to be loaded.
  const canSeeAll = load.filename !== undefined && load.filename in modules().cache;
  const imported = (globalThis as { [IMPORTED]?: Set<unknown> })[IMPORTED] ?? [];
  return [...imported, ...found, ...(canSeeAll ? [] : [attempt(load.api)])];
}

/** The exports of the API in both module formats. It loads those that the app has not, so far. */
export function copiesInBothFormats(): unknown[] {
  const required = attempt(load.api);
  // Before 1.10, the API has no logs and only one format.
  return 'logs' in Object(required) ? [required, attempt(load.importedApi)] : [];
}

/** Not every runtime and test runner can require an ES module. */
function attempt(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return undefined;
  }
}
