// Builds dist/: each entry point as ESM and as CommonJS, with declarations for both.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { rolldown } from 'rolldown';
import { embeddedConstants, fromRoot, manifest } from './embedded.mjs';

const LAZY_LOADER = 'lazy.cjs';

const define = await embeddedConstants();
const adapters = readdirSync(fromRoot('src/compat'))
  .filter((name) => name.endsWith('.ts'))
  .map((name) => name.slice(0, -3));
const entries = [
  ...Object.values(manifest.exports).flatMap(
    (entry) => /dist\/(\w+)\.mjs$/.exec(entry.import?.default)?.[1] ?? [],
  ),
  ...adapters.map((name) => `compat.${name}`),
];

/** As with the originals, `require` gives an adapter's default export itself. */
const EXPORT_DEFAULT = `module.exports = Object.defineProperty(exports.default, 'default', { value: exports.default });`;

function graphOf(names) {
  return rolldown({
    input: Object.fromEntries(
      names.map((name) => [name, fromRoot(`src/${name.replace('.', '/')}.ts`)]),
    ),
    platform: 'node',
    external: /^[@a-z][^:\\]*$/,
    transform: { define },
    plugins: [
      {
        name: 'keep-lazy-loader',
        resolveId: (id) =>
          id.endsWith(LAZY_LOADER) ? { id: `./${LAZY_LOADER}`, external: true } : null,
      },
    ],
    makeAbsoluteExternalsRelative: false,
  });
}

// All that `logferry` itself needs is one file, which loads faster and keeps the hot path together.
const core = new Set((await (await graphOf(['index'])).generate()).output[0].moduleIds);
core.delete(fromRoot('src/index.ts'));

async function bundle(names, format, extension) {
  await (
    await graphOf(names)
  ).write({
    dir: fromRoot('dist'),
    format,
    exports: 'named',
    footer: ({ name, isEntry }) =>
      format === 'cjs' && isEntry && name.startsWith('compat.') ? EXPORT_DEFAULT : '',
    codeSplitting: { groups: [{ name: 'core', test: (id) => core.has(id) }] },
    comments: false,
    entryFileNames: `[name].${extension}`,
    chunkFileNames: `shared-[name].${extension}`,
  });
}

rmSync(fromRoot('dist'), { recursive: true, force: true });
await bundle([...entries, 'cli'], 'esm', 'mjs');
await bundle(entries, 'cjs', 'cjs');
chmodSync(fromRoot(manifest.bin.logferry), 0o755);
copyFileSync(fromRoot(`src/platform/${LAZY_LOADER}`), fromRoot(`dist/${LAZY_LOADER}`));

const tsc = fromRoot('node_modules/typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--project', fromRoot('tsconfig.json')], { stdio: 'inherit' });
cpSync(fromRoot('dist/types'), fromRoot('dist/types-cjs'), { recursive: true });
writeFileSync(fromRoot('dist/types-cjs/package.json'), '{ "type": "commonjs" }\n');
for (const name of adapters) {
  writeFileSync(
    fromRoot(`dist/types-cjs/compat/${name}.exports.d.ts`),
    `import main from './${name}.js';\nexport = main;\n`,
  );
}
