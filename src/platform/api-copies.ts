// The copies of OpenTelemetry's API packages in the process. `import` and `require` load one each.
import * as load from './lazy.cjs';

const ENTRY = /[\\/]@opentelemetry[\\/](api|api-logs)[\\/](?:dist|build[\\/]src)[\\/]index\.c?js$/;

/** Looked up, because webpack would replace an imported `createRequire`. */
const modules = (): NodeJS.Require =>
  process.getBuiltinModule('node:module').createRequire(process.execPath);

function entriesOf(name: string): string[] {
  return Object.keys(modules().cache).filter((path) => ENTRY.exec(path)?.[1] === name);
}

/** The exports of each CommonJS module that is loaded, and whose path passes. */
export function loadedExports(passes: (path: string) => boolean): unknown[] {
  const { cache } = modules();
  return Object.keys(cache).flatMap((path) => (passes(path) ? [cache[path]?.exports] : []));
}

export function loadedCopies(name: 'api' | 'api-logs'): unknown[] {
  return loadedExports((path) => ENTRY.exec(path)?.[1] === name);
}

/** The exports of the API in both module formats. It loads those that the app has not, so far. */
export function copiesInBothFormats(): unknown[] {
  const required = attempt(load.api);
  const twins = entriesOf('api').filter((path) => path.endsWith('.cjs'));
  return [required, ...twins.map((path) => attempt(() => modules()(path.replace(/cjs$/, 'mjs'))))];
}

/** Not every runtime and test runner can require an ES module. */
function attempt(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return undefined;
  }
}
