import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { adapters, entries } from '../../scripts/entries.mjs';
import { launch, ROOT, runScript } from '../support/process.ts';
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

it('loads no adapter, SDK or decoder to start and log', async () => {
  const { stdout } = await runScript(
    `const { start, createLogger } = require('logferry');
     start({ ndjson: false });
     createLogger().info('m');
     console.log(JSON.stringify(Object.keys(require.cache).slice(1)));`,
    { name: 'app.cjs' },
  );
  const loaded = JSON.parse(stdout);
  const packages = loaded.flatMap(
    (path) => /node_modules\/((?:@.*?\/)?.*?)\//.exec(path)?.[1] ?? [],
  );
  expect(new Set(packages)).toEqual(new Set(['@opentelemetry/api']));
  expect(adapters).toHaveLength(14);
  expect(loaded.filter((path) => /compat|panel/.test(path))).toEqual([]);
});

it('has types that a strict app can use beside pino-http', async () => {
  const flags = '--ignoreConfig --noEmit --strict --module nodenext --types node'.split(' ');
  const tsc = ['node_modules/typescript/bin/tsc', ...flags, 'test/package/typed-app.mts'];
  expect(await launch(process.execPath, tsc, { cwd: ROOT })).toMatchObject({ stdout: '', code: 0 });
});
