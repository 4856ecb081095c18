// Builds dist/: each entry point as ESM and as CommonJS, with declarations for both.
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { rolldown } from 'rolldown';
import { isExternal, noticesFor } from './built-in.mjs';
import { embeddedConstants, fromRoot, manifest } from './embedded.mjs';
import { browserEntries, edgeEntries, entries } from './entries.mjs';
import { entryFiles, fileNameOf, lazyModules, toCommonJs } from './node-build.mjs';

const FORMATS = { esm: 'mjs', cjs: 'cjs' };
const LAZY_LOADERS = ['lazy.cjs', 'lazy-databases.cjs'];

/** A build takes `x.edge.ts` or `edge/x.ts` in place of `x.ts`: the first of these that exists. */
const VARIANTS = { node: [], browser: ['browser'], edge: ['edge', 'browser'] };

/** For builds that an app bundles again. Names stay, for stack traces. */
const COMPACT = { minify: { compress: false, mangle: false, codegen: { removeWhitespace: true } } };

const define = await embeddedConstants();
const builtFiles = [fromRoot('node_modules/uplot/dist')];

function variantOf(path, build) {
  if (!path?.startsWith(fromRoot('src'))) return undefined;
  return VARIANTS[build]
    .flatMap((name) => [
      path.replace(/\.ts$/, `.${name}.ts`),
      join(dirname(path), name, basename(path)),
    ])
    .find((variant) => existsSync(variant));
}

function graphOf(names, build) {
  async function resolveId(id, importer) {
    if (LAZY_LOADERS.includes(basename(id))) return { id: `./${basename(id)}`, external: true };
    if (build !== 'node') return variantOf((await this.resolve(id, importer))?.id, build);
    if (!importer || !id.endsWith('.lazy.js')) return null;
    const name = relative(fromRoot('src'), join(dirname(importer), id)).replaceAll(sep, '/');
    return {
      id: `./${fileNameOf(name.slice(0, -3))}.cjs`,
      external: true,
      moduleSideEffects: false,
    };
  }
  return rolldown({
    input: Object.fromEntries(names.map((name) => [fileNameOf(name), fromRoot(`src/${name}.ts`)])),
    platform: build === 'node' ? 'node' : 'browser',
    external: isExternal,
    transform: { define },
    plugins: [{ name: 'logferry', resolveId }],
    makeAbsoluteExternalsRelative: false,
  });
}

function optionsFor(format, extension = FORMATS[format]) {
  return {
    format,
    exports: 'named',
    comments: false,
    // Readable, but in ASCII: one emoji makes V8 hold the whole file at two bytes a character.
    minify: {
      compress: false,
      mangle: false,
      codegen: { removeWhitespace: false, asciiOnly: true },
    },
    entryFileNames: `[name].${extension}`,
    chunkFileNames: `shared-[name].${extension}`,
  };
}

async function write(graph, folder, format, more) {
  const { output } = await graph.write({ dir: fromRoot(folder), ...optionsFor(format), ...more });
  builtFiles.push(...output.flatMap(({ moduleIds }) => moduleIds ?? []));
}

const writeDist = (name, text) => writeFileSync(fromRoot(`dist/${name}`), text);

/** protobufjs gets a file of its own, which is read only when it is needed. */
async function buildLoaders() {
  const protobuf = 'protobufjs/light.js';
  const input = { protobuf: fromRoot(`node_modules/${protobuf}`) };
  await write(await rolldown({ input, platform: 'node' }), 'dist', 'cjs', {
    exports: 'auto',
    minify: true,
  });
  writeDist('api.mjs', `export * from '@opentelemetry/api';\n`);
  for (const name of LAZY_LOADERS) {
    const source = readFileSync(fromRoot(`src/platform/${name}`), 'utf8');
    writeDist(name, source.replace(protobuf, './protobuf.cjs'));
  }
}

async function buildForNode() {
  // Each further file costs as much to load as 10 kB of code. So what every way in needs is one file,
  // and what it takes to make loggers and print their lines is another.
  const modulesOf = async (...names) => {
    const { output } = await (await graphOf(names, 'node')).generate();
    const own = names.map((name) => fromRoot(`src/${name}.ts`));
    const all = output.flatMap(({ moduleIds }) => moduleIds ?? []);
    return new Set(all.filter((id) => !own.includes(id)));
  };
  const core = await modulesOf('register');
  const printing = await modulesOf('index', 'outputs/ndjson/lines.lazy');
  const isMasking = (id) => /record.(?:masking.[\w-]+|values.redaction)\.ts$/.test(id);
  const graph = await graphOf([...entries, ...lazyModules, 'cli', 'cli/view/worker'], 'node');
  const { output } = await graph.generate({
    ...optionsFor('esm', 'cjs'),
    codeSplitting: {
      groups: [
        { name: 'core', test: (id) => core.has(id) },
        { name: 'printing', test: (id) => printing.has(id) },
        { name: 'masking', test: isMasking },
      ],
    },
  });
  builtFiles.push(...output.flatMap(({ moduleIds }) => moduleIds ?? []));
  for (const [file, code] of toCommonJs(output)) {
    const entry = [...entries, 'cli'].find((name) => `${fileNameOf(name)}.cjs` === file);
    const exports = output.find(({ fileName }) => fileName === file)?.exports;
    const files = entry ? entryFiles(entry, code, exports) : [[file, code]];
    for (const [name, text] of files)
      writeDist(name, name === 'cli.mjs' ? `#!/usr/bin/env node\n${text}` : text);
  }
}

async function buildCode() {
  mkdirSync(fromRoot('dist'));
  await buildForNode();
  for (const format of Object.keys(FORMATS))
    await write(await graphOf(browserEntries, 'browser'), 'dist/browser', format, COMPACT);
  await write(await graphOf(edgeEntries, 'edge'), 'dist/edge', 'esm', COMPACT);
  await buildLoaders();
  writeDist('THIRD-PARTY-LICENSES.txt', noticesFor(builtFiles));
  chmodSync(fromRoot(manifest.bin.logferry), 0o755);
}

function buildTypes() {
  const [tsc, types] = [fromRoot('node_modules/typescript/bin/tsc'), fromRoot('dist/types')];
  execFileSync(process.execPath, [tsc, '--project', fromRoot('tsconfig.json')], {
    stdio: 'inherit',
  });
  const reached = new Set(entries.map((name) => join(types, `${name}.d.ts`)));
  for (const path of reached) {
    for (const [, target] of readFileSync(path, 'utf8').matchAll(/["'](\.[^"']*)\.js["']/g))
      reached.add(join(dirname(path), `${target}.d.ts`));
  }
  for (const name of readdirSync(types, { recursive: true })) {
    if (name.endsWith('.d.ts') && !reached.has(join(types, name))) rmSync(join(types, name));
  }
  declareBothFormats(types);
}

/** The declarations stand once, as CommonJS, since an ES module can import that but not the reverse. */
function declareBothFormats(types) {
  writeFileSync(join(types, 'package.json'), '{ "type": "commonjs" }\n');
  for (const entry of entries) {
    const [path, name] = [join(types, entry), basename(entry)];
    let esm = `export * from './${name}.js';\n`;
    if (entry.startsWith('compat/')) {
      writeFileSync(`${path}.exports.d.ts`, `import main from './${name}.js';\nexport = main;\n`);
      esm += `export { default } from './${name}.exports.js';\n`;
    }
    writeFileSync(`${path}.d.mts`, esm);
  }
}

rmSync(fromRoot('dist'), { recursive: true, force: true });
await buildCode();
buildTypes();
