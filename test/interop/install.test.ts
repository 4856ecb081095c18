// The package as a user gets it: installed in another folder, and used as the README says.
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { entries } from '../../scripts/entries.mjs';
import { specifierOf } from '../package/surface.ts';
import { launch, parseLines, preamble, ROOT, tempFolder } from '../support/process.ts';
import { readmeExample } from '../support/manual.ts';
import { startReceiver } from '../support/receiver.ts';
import { gitUrl, newApp, nodeOf, packed, writeFiles } from './installing.ts';

const NODE_VERSIONS = ['20.19', '22', '24', '26'];
const SLOW = 900_000;

const toCommonJs = (source) =>
  source.replace(/import (.*) from ('.*')/, 'const $1 = require($2)').replace('await ', '');

const runTool = (path, args, cwd) =>
  launch(process.execPath, [join(ROOT, 'node_modules', path), ...args], { cwd });

it.each([packed, gitUrl])(
  'runs the example by import and by require, with types (%o)',
  async (source) => {
    const app = await newApp(source());
    const receiver = await startReceiver();
    const example = readmeExample(receiver.url);
    const typed = `${example.replace('await ', '')}// @ts-expect-error\nstart({ level: true });\n`;
    writeFiles(app, {
      'app.mjs': example,
      'app.cjs': toCommonJs(example),
      'typed.mts': typed,
      'typed.cts': typed,
    });

    for (const version of NODE_VERSIONS) {
      expect((await launch(await nodeOf(version), ['--version'])).stdout).toMatch(`v${version}.`);
      for (const file of ['app.mjs', 'app.cjs']) {
        const { code, stdout, stderr } = await launch(await nodeOf(version), [file], { cwd: app });
        expect([code, stderr, parseLines(stdout)], `${file} on ${version}`).toMatchObject([
          0,
          '',
          [{ msg: 'paid', orderId: 7 }],
        ]);
        expect(receiver.records.splice(0)).toMatchObject([
          { body: 'paid', attributes: { orderId: 7, total: 12.5 } },
        ]);
      }
    }
    const flags = ['--noEmit', '--strict', '--module', 'node16', 'typed.mts', 'typed.cts'];
    expect(await runTool('typescript/bin/tsc', flags, app)).toMatchObject({ code: 0, stdout: '' });
  },
  SLOW,
);

it('delivers at process.exit from one bundled file, on each Node.js', async () => {
  const app = await newApp(packed());
  const receiver = await startReceiver();
  const elsewhere = tempFolder();
  const options = { otlp: receiver.otlp, exitHooks: { timeout: 15_000 } };
  buildSync({
    stdin: {
      contents: `${preamble(options)} log.info(process.version); process.exit(3);`,
      resolveDir: app,
    },
    outfile: join(elsewhere, 'app.cjs'),
    platform: 'node',
    bundle: true,
  });
  for (const version of NODE_VERSIONS) {
    const ending = await launch(await nodeOf(version), ['app.cjs'], { cwd: elsewhere });
    expect(ending).toMatchObject({ code: 3, stderr: '' });
    expect(receiver.records.splice(0)).toMatchObject([
      { body: expect.stringContaining(`v${version}.`) },
    ]);
  }
});

it('loads every entry point and takes the logs API, on each Node.js', async () => {
  const app = await newApp(packed());
  writeFiles(app, {
    'app.cjs': `
      for (const name of ${JSON.stringify(entries.map(specifierOf))}) if (name !== 'logferry/register') require(name);
      require('logferry').start();
      import('@opentelemetry/api').then(({ logs }) => logs.getLogger('lib').emit({ body: 'api' }));`,
  });
  for (const version of NODE_VERSIONS) {
    const { stdout, stderr } = await launch(await nodeOf(version), ['app.cjs'], { cwd: app });
    expect([stderr, parseLines(stdout)], version).toMatchObject(['', [{ msg: 'api' }]]);
  }
});

it('runs under Jest in CommonJS', async () => {
  const app = await newApp(packed());
  const receiver = await startReceiver();
  writeFiles(app, {
    'app.test.js': `
      const { start, createLogger } = require('logferry');
      const { createRecorder } = require('logferry/testing');
      const { readFileSync } = require('node:fs');

      test('logs', async () => {
        const recorder = createRecorder();
        const otlp = ${JSON.stringify(receiver.otlp)};
        const pipeline = start({ otlp, outputs: [recorder], ndjson: false });
        try {
          readFileSync('missing');
        } catch (error) {
          // Node.js makes this error, and the buffer, outside Jest's sandbox.
          createLogger().error({ err: error, when: new Date(0), raw: Buffer.from('a') }, 'failed');
        }
        expect(await pipeline.shutdown()).toBe(true);
        expect(recorder.records).toHaveLength(1);
      });`,
  });
  const { code, stderr } = await runTool('jest/bin/jest.js', ['--detectOpenHandles'], app);
  expect(stderr).not.toContain('open handle');
  expect(code, stderr).toBe(0);
  expect(receiver.records).toMatchObject([
    {
      body: 'failed',
      attributes: {
        'exception.message': expect.stringContaining('ENOENT'),
        when: '1970-01-01T00:00:00.000Z',
        raw: new Uint8Array([97]),
      },
    },
  ]);
});

it('takes under 8 MB, and brings no install script and no native add-on', async () => {
  const app = await newApp(packed());
  const { packages } = JSON.parse(readFileSync(join(app, 'package-lock.json'), 'utf8'));
  const files = readdirSync(join(app, 'node_modules'), { recursive: true });
  expect(packages).toHaveProperty(['node_modules/logferry']);
  expect(Object.keys(packages).filter((name) => packages[name].hasInstallScript)).toEqual([]);
  expect(files.filter((name) => /\.node$|binding\.gyp$/.test(name))).toEqual([]);
  expect(files).toContain('logferry/LICENSE');
  const blocks = files.map((name) => statSync(join(app, 'node_modules', name)).blocks);
  expect(blocks.reduce((sum, count) => sum + count * 512, 0)).toBeLessThan(8_000_000);
  const notices = readFileSync(
    join(app, 'node_modules/logferry/dist/THIRD-PARTY-LICENSES.txt'),
    'utf8',
  );
  for (const name of ['protobufjs', 'exporter-logs-otlp-http', 'Apache License'])
    expect(notices).toContain(name);
});

it('installs the command', async () => {
  const app = await newApp(packed());
  const receiver = await startReceiver();
  const command = (...args) => launch(join(app, 'node_modules/.bin/logferry'), args, { cwd: app });
  const printed = async (...args) => (await command(...args)).stdout;
  cpSync(join(ROOT, 'test/fixtures/lines-v0.ndjson'), join(app, 'app.log'));

  expect(await printed('-o', 'simple', 'app.log')).toBe('INFO - paid\nERROR - no stock\n');
  expect(await printed('query', 'app.log', '-m', 'level')).toBe('[ 30, 50 ]\n');
  expect(await printed('spool', 'print', join(ROOT, 'test/fixtures/spool-v1'))).toContain('INFO');
  expect(await command('ship', '-e', receiver.url, 'app.log')).toMatchObject({ code: 0 });
  expect(receiver.bodies()).toEqual(['paid', 'no stock']);
  const { stderr } = await command('query', '--redis-url', receiver.url.replace('http', 'redis'));
  expect(stderr).toContain('npm install redis');
});
