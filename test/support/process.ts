import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export function tempFolder(parent = tmpdir()) {
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, 'logferry-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Within the project, where `logferry` and the dev dependencies resolve. */
export function writeScript(source, name = 'app.mjs') {
  const path = join(tempFolder(join(ROOT, '.cache')), name);
  writeFileSync(path, source);
  return path;
}

export const parseLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
export const readLines = (path) => parseLines(readFileSync(path, 'utf8'));

/** The promise of a command's ending, with `child` and the `output` so far on it. */
export function launch(command, args, { env, ...options } = {}) {
  const child = spawn(command, args, { env: { ...process.env, ...env }, ...options });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name]?.setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, ...output }));
  });
  return Object.assign(ended, { child, output });
}

export const runScript = (source, { name, ...options } = {}) =>
  launch(process.execPath, [writeScript(source, name)], options);

/** Source that defines `pipeline` and `log`. `more` is source for further options. */
export const preamble = (options, more = '') => `
  import { createLogger, start } from 'logferry';
  const pipeline = start({ ...${JSON.stringify({ ndjson: false, ...options })}, ${more} });
  const log = createLogger({ name: 'test' });
`;

export const runApp = (options, body, runOptions) =>
  runScript(preamble(options) + body, runOptions);

/** Source that keeps the thread from ever yielding again, without using a core. */
export const STALL = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);';

/** Source that breaks the first `count` background threads. `threadsStarted` counts them all. */
export const breakThread = (how, count = 1) => `
  import threads from 'node:worker_threads';
  import { closeSync, openSync } from 'node:fs';
  let threadsStarted = 0;
  threads.Worker = class extends threads.Worker {
    constructor(source, options) {
      const how = threadsStarted++ < ${count} && '${how}';
      const held = [];
      try { while (how === 'has no descriptors') held.push(openSync('/dev/null')); } catch {}
      if (how === 'cannot be made') throw new Error('no threads');
      if (how === 'fails to start') source = 'throw new Error("no start")';
      if (how === 'crashes') source += '; setTimeout(() => { throw new Error("crash"); }, 30)';
      super(source, options);
      if (how === 'is terminated') this.once('online', () => setTimeout(() => this.terminate(), 30).unref());
      if (held.length > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
      held.forEach((fd) => closeSync(fd));
    }
  };`;

/** Source that logs until a line is left waiting, which shows that the background thread is watching. */
export const untilGathered = (path) => `
  import { statSync, writeSync } from 'node:fs';
  function size() { return statSync(${JSON.stringify(path)}).size; }
  let n = 0;
  for (let before = -1; size() !== before; ) { before = size(); log.info({ n: n++ }, 'm'); }
  for (const end = n + 7; n < end; ) log.info({ n: n++ }, 'm');
  writeSync(2, String(n));`;
