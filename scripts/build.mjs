// Builds dist/: each entry point as ESM and as CommonJS, with declarations for both.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { rolldown } from 'rolldown';
import { embeddedConstants, fromRoot, manifest } from './embedded.mjs';

const LAZY_LOADER = 'lazy.cjs';

const define = await embeddedConstants();
const entries = Object.values(manifest.exports).flatMap(
  (entry) => /dist\/(.*)\.mjs$/.exec(entry.import?.default)?.[1] ?? [],
);

async function bundle(names, format, extension) {
  const build = await rolldown({
    input: Object.fromEntries(names.map((name) => [name, fromRoot(`src/${name}.ts`)])),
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
  await build.write({
    dir: fromRoot('dist'),
    format,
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
