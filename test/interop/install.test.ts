// The package as a user gets it: installed in another folder, and used as the README says.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { launch, parseLines, ROOT, tempFolder } from '../support/process.ts';
import { readmeExample } from '../support/readme.ts';
import { startReceiver } from '../support/receiver.ts';

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** npm scripts put our own Node 24 first on the path. The machine's comes after it. */
const NODES = [
  ...new Set([
    process.execPath,
    ...process.env.PATH.split(delimiter).map((folder) => join(folder, 'node')),
  ]),
].filter((path) => existsSync(path));

function packed() {
  const folder = tempFolder();
  run(ROOT, 'npm', 'pack', '--ignore-scripts', '--pack-destination', folder);
  return join(folder, run(folder, 'ls').trim());
}

/** A repository of the working tree, so that uncommitted changes are tested too. */
function gitUrl() {
  const folder = tempFolder();
  const files = run(ROOT, 'git', 'ls-files', '-co', '--exclude-standard').split('\n');
  for (const file of files.filter((name) => name && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(folder, file));
  run(folder, 'git', 'init');
  run(folder, 'git', 'add', '.');
  run(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '-m',
    'test',
  );
  return `git+${pathToFileURL(folder).href}`;
}

it.each([packed, gitUrl])(
  'runs the example by import and by require, with types (%o)',
  async (source) => {
    const app = tempFolder();
    writeFileSync(join(app, 'package.json'), '{ "private": true }');
    run(app, 'npm', 'install', '--no-audit', '--no-fund', source());

    const receiver = await startReceiver();
    const esm = readmeExample(receiver.url);
    const cjs = esm
      .replace(/import (.*) from ('.*')/, 'const $1 = require($2)')
      .replace('await ', '');
    const misuse = '// @ts-expect-error\nstart({ level: "loud" });\n';
    const typed = esm.replace('await ', '') + misuse;
    const files = { 'app.mjs': esm, 'app.cjs': cjs, 'typed.mts': typed, 'typed.cts': typed };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(app, name), text);

    for (const node of NODES) {
      for (const file of ['app.mjs', 'app.cjs']) {
        const { code, stdout, stderr } = await launch(node, [file], { cwd: app });
        expect([code, stderr, parseLines(stdout)], `${node} ${file}`).toMatchObject([
          0,
          '',
          [{ msg: 'paid', orderId: 7 }],
        ]);
        expect(receiver.records.splice(0)).toMatchObject([
          { body: 'paid', attributes: { orderId: 7, total: 12.5 } },
        ]);
      }
    }
    const command = (...args) =>
      launch(join(app, 'node_modules/.bin/logferry'), args, { cwd: app });
    cpSync(join(ROOT, 'test/fixtures/lines-v0.ndjson'), join(app, 'app.log'));
    expect((await command('-o', 'simple', 'app.log')).stdout).toBe(
      'INFO - paid\nERROR - no stock\n',
    );
    expect((await command('query', 'app.log', '-m', 'level')).stdout).toBe('[ 30, 50 ]\n');
    expect([
      (await command('ship', '-e', receiver.url, 'app.log')).code,
      receiver.bodies(),
    ]).toEqual([0, ['paid', 'no stock']]);
    expect(
      (await command('spool', 'print', join(ROOT, 'test/fixtures/spool-v1'))).stdout,
    ).toContain('INFO');
    expect(
      (await command('query', '--redis-url', receiver.url.replace('http', 'redis'))).stderr,
    ).toContain('npm install redis');

    const tsc = [
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--noEmit',
      '--strict',
      '--module',
      'node16',
      'typed.mts',
      'typed.cts',
    ];
    expect(await launch(process.execPath, tsc, { cwd: app })).toMatchObject({
      code: 0,
      stdout: '',
    });
  },
  900_000,
);
