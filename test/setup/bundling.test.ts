import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import {
  launch,
  parseLines,
  preamble,
  readLines,
  tempFolder,
  writeScript,
} from '../support/process.ts';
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

it('writes plain lines, and says so once, where a bundle has no pino-pretty', async () => {
  const folder = tempFolder();
  const outfile = join(folder, 'app.cjs');
  const entry = writeScript(`
    import pino from 'logferry/compat/pino';
    pino({ transport: { target: 'pino-pretty', options: { colorize: true } } }).info('a');
    const targets = [{ target: 'pino-pretty', options: { destination: 'app.log' } }, { target: 'pino/file' }];
    pino({ transport: { targets } }).info('b');`);
  await build({ entryPoints: [entry], outfile, platform: 'node', bundle: true });
  const env = { NODE_PATH: '' };
  const { code, stdout, stderr } = await launch(process.execPath, [outfile], { cwd: folder, env });
  expect([code, parseLines(stdout).map(({ msg }) => msg)]).toEqual([0, ['a', 'b']]);
  expect(readLines(join(folder, 'app.log'))).toMatchObject([{ msg: 'b' }]);
  expect(stderr).toMatch(/^logferry: the transport pino-pretty was not found.*\n$/);
});

it.each([
  ['cjs', 'import'],
  ['esm', 'import'],
  ['cjs', 'require'],
])(
  'captures and takes the logs API in a %s bundle that has the preload by %s',
  async (format, how) => {
    const receiver = await startReceiver();
    const folder = tempFolder();
    const outfile = join(folder, format === 'cjs' ? 'app.cjs' : 'app.mjs');
    const head =
      how === 'import'
        ? `import 'logferry/register'; import { logs } from '@opentelemetry/api';`
        : `const { logs } = require('@opentelemetry/api'); const early = logs.getLogger('a'); require('logferry/register');`;
    const entry = writeScript(
      `${head} ${how === 'import' ? `logs.getLogger('a')` : 'early'}.emit({ body: 'api' });
    console.log('{"level":"warn","message":"token=abc123"}');
    process.exit();`,
      how === 'import' ? 'app.mjs' : 'app.cjs',
    );
    const { warnings } = await build({
      entryPoints: [entry],
      outfile,
      format,
      platform: 'node',
      bundle: true,
    });
    const env = { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url };
    const { stderr } = await launch(process.execPath, [outfile], { cwd: folder, env });
    expect([warnings, stderr, receiver.bodies()]).toEqual([[], '', ['api', 'token=[Redacted]']]);
  },
);
