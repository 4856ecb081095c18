// The constants declared in src/platform/embedded.d.ts.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import protobuf from 'protobufjs';
import { rolldown } from 'rolldown';

export const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
export const manifest = JSON.parse(readFileSync(fromRoot('package.json'), 'utf8'));

export async function embeddedConstants() {
  const schema = protobuf.loadSync(
    ['logs', 'status'].map((name) => fromRoot(`proto/${name}.proto`)),
  );
  const worker = await rolldown({
    input: fromRoot('src/outputs/otlp/wire/exit-worker.ts'),
    platform: 'node',
  });
  const { output } = await worker.generate({ format: 'cjs', minify: true });
  return {
    EMBEDDED_VERSION: JSON.stringify(manifest.version),
    EMBEDDED_OTLP_SCHEMA: JSON.stringify(JSON.stringify(schema.toJSON())),
    EMBEDDED_EXIT_WORKER: JSON.stringify(output[0].code),
  };
}
