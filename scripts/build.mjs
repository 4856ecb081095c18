// Builds dist/: each entry point as ESM and as CommonJS, with declarations for both.
import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { rolldown } from 'rolldown';
import { embeddedConstants, fromRoot, manifest } from './embedded.mjs';

const LAZY_LOADER = 'lazy.cjs';

const entries = Object.values(manifest.exports).flatMap((entry) =>
  entry.import ? [basename(entry.import.default, '.mjs')] : [],
);

rmSync(fromRoot('dist'), { recursive: true, force: true });

const bundle = await rolldown({
  input: Object.fromEntries(entries.map((name) => [name, fromRoot(`src/${name}.ts`)])),
  platform: 'node',
  external: /^[@a-z][^:\\]*$/,
  transform: { define: await embeddedConstants() },
  plugins: [
    {
      name: 'keep-lazy-loader',
      resolveId: (id) =>
        id.endsWith(LAZY_LOADER) ? { id: `./${LAZY_LOADER}`, external: true } : null,
    },
  ],
  makeAbsoluteExternalsRelative: false,
});
for (const [format, extension] of [
  ['esm', 'mjs'],
  ['cjs', 'cjs'],
]) {
  await bundle.write({
    dir: fromRoot('dist'),
    format,
    entryFileNames: `[name].${extension}`,
    chunkFileNames: `shared-[name].${extension}`,
  });
}
copyFileSync(fromRoot(`src/platform/${LAZY_LOADER}`), fromRoot(`dist/${LAZY_LOADER}`));

const tsc = fromRoot('node_modules/typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--project', fromRoot('tsconfig.json')], { stdio: 'inherit' });
cpSync(fromRoot('dist/types'), fromRoot('dist/types-cjs'), { recursive: true });
writeFileSync(fromRoot('dist/types-cjs/package.json'), '{ "type": "commonjs" }\n');
