// The build for Node.js. The code stands once, as CommonJS, since only `require` loads a file late
// and synchronously. Each ES module is a few lines that pass its names on.
//
// A module named `x.lazy.ts` becomes a file that is read when one of its names is first used. It
// must be imported as `import * as x`. Tests and the browser's build see an ordinary import.
import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { fromRoot } from './embedded.mjs';

const CORE = 'shared-core.cjs';
const SPARES = 'late-files.json';
/** In characters. Less than this stays in the core, as a function that runs on first use. */
const SMALLEST_FILE = 1600;
const IMPORT = /^import (?:(.+) from )?"(.+)";$/gm;
const EXPORT = /^export \{(.*)\};$/m;

/** As paths below src/, without their extension. */
export const lazyModules = readdirSync(fromRoot('src'), { recursive: true })
  .filter((name) => name.endsWith('.lazy.ts'))
  .map((name) => name.replaceAll('\\', '/').replace(/\.ts$/, ''));

/** Flat, so that every file finds the others beside it. */
export const fileNameOf = (name) => name.replaceAll('/', '.');

/**
 * From rolldown's ES modules to the files of dist/, by name. Its own CommonJS would reach every
 * import through a getter, which slows each log call.
 *
 * The core holds the files that are loaded late, and gives them their imports. If they required it
 * themselves, they would get a second core after a test or a reloader has cleared the module cache.
 */
export function toCommonJs(chunks) {
  const byName = new Map(chunks.map((chunk) => [chunk.fileName, chunk]));
  const late = new Set(lazyModules.map((name) => `${fileNameOf(name)}.cjs`));
  for (const name of late)
    for (const imported of byName.get(name).imports)
      if (imported !== CORE && byName.has(imported)) late.add(imported);

  const expressionIn = (fileName, id) => {
    // Not `require`, which an app that is bundled as an ES module does not have.
    if (isBuiltin(id)) return `process.getBuiltinModule("${id}")`;
    const name = id.slice(2);
    if ((fileName === CORE || late.has(fileName)) && byName.has(name)) return `loadFile("${name}")`;
    if (late.has(fileName)) {
      if (name !== 'lazy.cjs')
        throw new Error(`${fileName} is loaded late, and cannot require ${id}`);
      return `loadFile("${name}")`;
    }
    return late.has(name) ? `require("./${CORE}").loadFile("${name}")` : `require("${id}")`;
  };
  const bodyOf = (fileName) => {
    const expressionOf = (id) => expressionIn(fileName, id);
    const body = byName
      .get(fileName)
      .code.replace(IMPORT, (_, names, id) => declaration(names, id, expressionOf(id)))
      .replace(/\bimport\("(\.\/.*?)"\)/g, (_, id) => `Promise.resolve(${expressionOf(id)})`)
      .replace(EXPORT, '');
    if (/^(?:import|export)\b|\bimport\.meta\b/m.test(body))
      throw new Error(`${fileName} has syntax of ES modules left in it`);
    return body;
  };
  if (byName.get(CORE).imports.some((name) => byName.has(name) && !name.endsWith('.lazy.cjs')))
    throw new Error('the core imports a file that imports it');

  const build = createHash('sha256')
    .update(chunks.map(({ code }) => code).join())
    .digest('hex')
    .slice(0, 12);
  const [files, spares] = [new Map(), {}];
  const loaders = [...late].map((name) => {
    const factory = `function (loadFile) {\n${bodyOf(name)}\nreturn { ${exportsOf(byName.get(name))} };\n}`;
    if (factory.length < SMALLEST_FILE) return `"${name}": () => ${factory},`;
    spares[name] = `"use strict";\n(${factory})`;
    // In brackets, V8 compiles it at once, and so reads it only once.
    files.set(name, `module.exports = { "${build}": (${factory}) };`);
    // Each `require` is spelt out, for bundlers.
    return `"${name}": () => require("./${name}")["${build}"],`;
  });
  for (const { fileName } of chunks.filter((chunk) => !late.has(chunk.fileName))) {
    const [head, more] = fileName === CORE ? [loaderOf(loaders), 'loadFile, '] : ['', ''];
    const exported = more + exportsOf(byName.get(fileName));
    files.set(fileName, `${head}${bodyOf(fileName)}\nmodule.exports = { ${exported} };`);
  }
  const scripts = [...files].map(([name, code]) => [name, `"use strict";\n${code}\n`]);
  return [...scripts, [SPARES, JSON.stringify(spares)]];
}

function declaration(names, id, expression) {
  if (!names) return `${expression};`;
  const [, namespace] = /^\* as (\S+)$/.exec(names) ?? [];
  if (id.endsWith('.lazy.cjs')) {
    if (!namespace) throw new Error(`${id} must be imported as a namespace`);
    return `const ${namespace} = new Proxy({}, { get: (_, name) => ${expression}[name] });`;
  }
  const [, whole, members] = /^(?:\* as )?([\w$]+)?(?:, )?(\{.*\})?$/.exec(names);
  return [whole, members?.replaceAll(' as ', ': ')]
    .filter(Boolean)
    .map((target) => `const ${target} = ${expression};`)
    .join('\n');
}

function exportsOf({ fileName, code }) {
  const names =
    EXPORT.exec(code)?.[1]
      .split(',')
      .filter((name) => name.trim()) ?? [];
  return names
    .map((name) => {
      const [local, as = local] = name.trim().split(' as ');
      // An importer keeps the first value.
      if (code.includes(`\nlet ${local} `) || code.includes(`\nlet ${local};`))
        throw new Error(`${fileName} exports the variable ${local}`);
      return `${as}: ${local}`;
    })
    .join(', ');
}

/**
 * By the time that a file is needed it may be out of reach: the app has dropped its rights, run out
 * of descriptors or mocked the file system, or another version has been installed. So the bytes of
 * a spare copy are read at the start, which costs far less than parsing them. A bundle needs none,
 * and Deno would ask the user for permission.
 */
const loaderOf = (loaders) => `const lateFiles = {
${loaders.join('\n')}
"lazy.cjs": () => () => require("./lazy.cjs"),
};
let spareBytes;
try {
	if (module.filename && !process.versions.deno)
		spareBytes = process.getBuiltinModule("node:fs").readFileSync(module.filename.replace(/${CORE}$/, "${SPARES}"));
} catch {
	// Each file is still tried when it is needed, and says why it fails.
}
function factoryOf(name) {
	try {
		const factory = lateFiles[name]();
		if (factory) return factory;
		throw new Error("another version of logferry has been installed since this process started");
	} catch (error) {
		if (!spareBytes) throw error;
		return (0, eval)(JSON.parse(spareBytes.toString())[name]);
	}
}
const loadedFiles = {};
const loadFile = (name) => name === "${CORE}" ? module.exports : (loadedFiles[name] ??= factoryOf(name)(loadFile));
`;

/** The app's ES modules may have taken loggers from their copy of the API before `start` runs. */
const NOTE_API = `import * as api from "@opentelemetry/api";
(globalThis[Symbol.for("logferry.imported-apis")] ??= new Set()).add(api);\n`;

/** The files by which an entry point is required and imported. `names` are its exports. */
export function entryFiles(entry, code, names) {
  const file = fileNameOf(entry);
  const isAdapter = entry.startsWith('compat/');
  const own = `${isAdapter ? 'shared-' : ''}${file}.cjs`;
  const named = names.filter((name) => name !== 'default');
  const esm = [
    entry === 'index' ? NOTE_API : '',
    names.length > 0 ? `import all from "./${own}";\n` : `import "./${own}";\n`,
    ...named.map((name, i) => `const n${i} = all.${name};\nexport { n${i} as ${name} };\n`),
    names.includes('default') ? 'export default all.default;\n' : '',
  ];
  // As with the originals, `require` gives an adapter's default export itself.
  const adapter = `const main = require("./${own}").default;
module.exports = Object.defineProperty(main, "default", { value: main });\n`;
  return [
    [own, code],
    [`${file}.mjs`, esm.join('')],
    ...(isAdapter ? [[`${file}.cjs`, adapter]] : []),
  ];
}
