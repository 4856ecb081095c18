// pino's own tests, run where npm put them, against the adapter.
import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { launch, parseLines, ROOT } from '../support/process.ts';
import { npmInstall, writeFiles } from './installing.ts';

const TESTS = join(dirname(createRequire(import.meta.url).resolve('pino')), 'test');
const HELPERS = join(ROOT, '.cache/pino-tests');
const NEEDED = {
  '@matteo.collina/tspl': '0.2.0',
  execa: '5.1.1',
  'flush-write-stream': '2.0.0',
  'import-fresh': '3.3.1',
  proxyquire: '2.1.3',
  'strip-ansi': '6.0.1',
};

/** The browser build, and inner modules. The worker transports are in a folder of their own. */
const OUT_OF_SCOPE = /^(browser|caller|transport-stream)\b/;

/** It would wait for ever for a third event, so it is counted as a failure without being run. */
const NEVER_ENDS = 'let error pass through';

/** docs/reference.md explains each. */
const DIFFERENCES = [
  "serializers.test.js: Symbol.for('pino.serializers')",
  'serializers.test.js: children inherit parent Symbol serializers',
];

it("passes pino's tests, but for the known differences", async () => {
  if (!Object.keys(NEEDED).every((name) => existsSync(join(HELPERS, 'node_modules', name)))) {
    writeFiles(HELPERS, { 'package.json': JSON.stringify({ dependencies: NEEDED }) });
    await npmInstall(HELPERS, '--ignore-scripts');
  }
  const files = readdirSync(TESTS)
    .filter((name) => name.endsWith('.test.js') && !OUT_OF_SCOPE.test(name))
    .concat('esm/index.test.js', 'internals/version.test.js');
  const here = join(ROOT, 'test/interop/pino');
  const { stdout } = await launch(
    process.execPath,
    [join(here, 'run.mjs'), NEVER_ENDS, ...files.map((name) => join(TESTS, name))],
    {
      env: {
        NODE_PATH: join(HELPERS, 'node_modules'),
        NODE_OPTIONS: `-r ${JSON.stringify(join(here, 'redirect.cjs'))}`,
      },
    },
  );
  const results = parseLines(stdout);
  expect(results.filter(({ problem, skipped }) => problem || skipped)).toMatchObject(
    DIFFERENCES.map((name) => ({ name })),
  );
  expect(results).toHaveLength(447);
});
