import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { launch, preamble, readLines, tempFolder, writeScript } from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';

it.each(
  ['cjs', 'esm'].flatMap((format) => [
    [format, 'http/protobuf'],
    [format, 'http/json'],
  ]),
)(
  'works from one %s file with no node_modules, over %s, exit delivery included',
  async (format, protocol) => {
    const receiver = await startReceiver({ protocol });
    const folder = tempFolder();
    const outfile = join(folder, format === 'cjs' ? 'app.cjs' : 'app.mjs');
    const options = {
      otlp: receiver.otlp,
      ndjson: { path: 'app.log' },
      exitHooks: { timeout: 15_000 },
    };
    const entry = writeScript(
      `${preamble(options)} log.info('a'); pipeline.flush().then(() => { log.info('b'); process.exit(); });`,
    );
    const { warnings } = await build({
      entryPoints: [entry],
      outfile,
      format,
      platform: 'node',
      bundle: true,
      minify: true,
    });
    const { stderr } = await launch(process.execPath, [outfile], { cwd: folder });
    expect([warnings, stderr, receiver.bodies()]).toEqual([[], '', ['a', 'b']]);
    expect(readLines(join(folder, 'app.log'))).toHaveLength(2);
  },
);
