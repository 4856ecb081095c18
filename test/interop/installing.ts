// Ways to get the package as a user does, and the Node.js versions to run it on.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, tempFolder } from '../support/process.ts';

const COMMITTER = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

function installIn(folder, ...args) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', ...args);
  return folder;
}

export function packed() {
  const folder = tempFolder();
  run(ROOT, 'npm', 'pack', '--ignore-scripts', '--pack-destination', folder);
  return join(folder, readdirSync(folder)[0]);
}

/** A repository of the working tree, so that uncommitted changes are tested too. */
export function gitUrl() {
  const folder = tempFolder();
  const files = run(ROOT, 'git', 'ls-files', '-co', '--exclude-standard').split('\n');
  for (const file of files.filter((name) => name && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(folder, file));
  run(folder, 'git', 'init');
  run(folder, 'git', 'add', '.');
  run(folder, 'git', ...COMMITTER, 'commit', '-m', 'test');
  return `git+${pathToFileURL(folder).href}`;
}

/** A new app's folder, with the package from `source` installed. */
export const newApp = (source) => installIn(tempFolder(), source);

/** The path of that major version's binary, from its npm package. */
export function nodeOf(major) {
  if (process.version.startsWith(`v${major}.`)) return process.execPath;
  const name = `node-${process.platform}-${process.arch}`;
  const folder = join(ROOT, `.cache/node-${major}`);
  const binary = join(folder, 'node_modules', name, 'bin/node');
  if (!existsSync(binary)) installIn(folder, '--ignore-scripts', `${name}@${major}`);
  return binary;
}
