import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, ROOT, tempFolder } from '../support/process.ts';

export const BIN = join(
  ROOT,
  JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).bin.logferry,
);

/** With `input: null`, stdin stays open. */
export function runWith(command, args, { input = '', ...options } = {}) {
  const running = launch(command, args, options);
  running.child.stdin.on('error', () => {});
  if (input !== null) running.child.stdin.end(input);
  return running;
}

export const logferry = (args, options) => runWith(BIN, args, options);

export function fileWith(content, name = 'app.log') {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}

export const TIME = '2026-03-01T10:00:00.123Z';
export const record = (more) => ({
  name: 'api',
  hostname: 'h',
  pid: 7,
  level: 30,
  msg: 'm',
  time: TIME,
  v: 0,
  ...more,
});
export const ndjson = (records) => records.map((one) => `${JSON.stringify(one)}\n`).join('');
