// The constants declared in src/platform/embedded.d.ts.
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import protobuf from 'protobufjs';
import { rolldown } from 'rolldown';

export const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
export const manifest = JSON.parse(readFileSync(fromRoot('package.json'), 'utf8'));

const read = (path) => readFileSync(fromRoot(path), 'utf8');
const filesOf = (folder, extension) =>
  readdirSync(fromRoot(folder), { recursive: true })
    .filter((name) => name.endsWith(extension))
    .toSorted()
    .map((name) => `${folder}/${name}`);

async function bundled(path, platform, format) {
  const bundle = await rolldown({ input: fromRoot(path), platform });
  return (await bundle.generate({ format, minify: true })).output[0].code;
}

async function panelAssets() {
  const credit = `/* Includes uPlot.\n${read('node_modules/uplot/LICENSE')} */\n`;
  return {
    'index.html': read('src/panel/ui/index.html'),
    'panel.js': credit + (await bundled('src/panel/ui/main.ts', 'browser', 'iife')),
    'panel.css': ['node_modules/uplot/dist/uPlot.min.css', ...filesOf('src/panel/ui', '.css')]
      .map(read)
      .join(''),
  };
}

export async function embeddedConstants() {
  const schema = protobuf.loadSync(filesOf('proto', '.proto').map(fromRoot));
  return {
    EMBEDDED_VERSION: JSON.stringify(manifest.version),
    EMBEDDED_OTLP_SCHEMA: JSON.stringify(JSON.stringify(schema.toJSON())),
    EMBEDDED_THREAD: JSON.stringify(await bundled('src/outputs/background/main.ts', 'node', 'cjs')),
    EMBEDDED_PANEL_ASSETS: JSON.stringify(await panelAssets()),
  };
}
