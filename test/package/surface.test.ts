import { cpSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { adapters, entries } from '../../scripts/entries.mjs';
import { underFlag } from '../capture/flag.ts';
import { launch, ROOT, runScript, tempFolder } from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';
import { describeSurface, specifierOf } from './surface.ts';

const require = createRequire(import.meta.url);

// After a change that is meant, `npx vitest run test/package --update` rewrites the report.
it('has the surface that the report shows', async () => {
  await expect(await describeSurface()).toMatchFileSnapshot('api-report.txt');
});

it.each(entries.map(specifierOf))(
  'gives the same names by import and require: %s',
  async (name) => {
    const imported = await import(name);
    const required = require(name);
    const names = Object.keys(imported).filter((key) => key !== 'default');
    expect(names.filter((key) => required[key] === undefined)).toEqual([]);
    expect(typeof required).toBe(typeof (imported.default ?? imported));
  },
);

const LOADED = `process.on('exit', () => require('fs').writeSync(2, Object.keys(require.cache).join('\\n')));`;
const lateFiles = (stderr) =>
  Array.from(stderr.matchAll(/([\w.-]+)\.lazy\.cjs$/gm), ([, name]) => name).sort();

it('loads no other package, and no output that is off, to start and print', async () => {
  const { stdout, stderr } = await runScript(
    `const { start, createLogger } = require('logferry'); start(); createLogger().info('m'); ${LOADED}`,
    { name: 'app.cjs' },
  );
  expect(JSON.parse(stdout).msg).toBe('m');
  expect(stderr).toContain('shared-core');
  expect(stderr).not.toMatch(/node_modules|compat|panel|protobuf/);
  expect(lateFiles(stderr)).toEqual([]);
  expect(adapters).toHaveLength(14);
});

it('loads OTLP, lines and masking under the flag only for a first record', async () => {
  const [silent, logging] = await Promise.all(
    ['', `console.log('m');`].map((call) => underFlag(call + LOADED)),
  );
  expect(silent.ending.stderr).not.toContain('node_modules');
  expect(lateFiles(silent.ending.stderr)).toEqual(['capture.start', 'outputs.otlp.settings']);
  expect(silent.ending.stderr).not.toMatch(/printing|masking/);
  expect(lateFiles(logging.ending.stderr)).toContain('outputs.otlp.open');
  expect(logging.bodies).toEqual(['m']);
});

it('loads its late files for the same core after the module cache was cleared', async () => {
  const receiver = await startReceiver();
  await runScript(
    `const { start, createLogger } = require('logferry');
    for (const path of Object.keys(require.cache)) delete require.cache[path];
    start({ otlp: ${JSON.stringify(receiver.otlp)}, redact: ['pin'] });
    createLogger().info({ user: { id: 7, pin: 1 } }, 'm');`,
    { name: 'app.cjs' },
  );
  expect(receiver.records).toMatchObject([{ attributes: { user: { id: 7, pin: '[Redacted]' } } }]);
});

it.each([
  ['is gone', `fs.rmSync(dist, { recursive: true })`],
  [
    'holds another version',
    `for (const name of fs.readdirSync(dist)) if (/cjs$/.test(name)) fs.writeFileSync(dist + name, 'module.exports = {};')`,
  ],
])('ships, masks and reads lines when its folder %s by the first record', async (_, change) => {
  const dist = `${tempFolder()}/dist/`;
  cpSync(join(ROOT, 'dist'), dist, { recursive: true });
  const { ending, records } = await underFlag(
    `const [fs, dist] = [require('fs'), ${JSON.stringify(dist)}]; ${change};
    console.log('m', { password: 'CANARY' });
    process.stdout.write('WARN a\\n');
    process.exit();`,
    { flags: ['-r', `${dist}register.cjs`] },
  );
  expect(ending.stderr).toBe('');
  expect(records).toMatchObject([{ attributes: { password: '[Redacted]' } }, { severity: 13 }]);
});

it('has types that a strict app can use beside pino-http', async () => {
  const flags = '--ignoreConfig --noEmit --strict --module nodenext --types node'.split(' ');
  const tsc = ['node_modules/typescript/bin/tsc', ...flags, 'test/package/typed-app.mts'];
  expect(await launch(process.execPath, tsc, { cwd: ROOT })).toMatchObject({ stdout: '', code: 0 });
});
