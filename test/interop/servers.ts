import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { until } from '../support/pipeline.ts';

/** Runs a server until the test ends. Resolves, once it prints `ready`, to a function that kills it. */
export async function runServer(command, args, ready, options) {
  let said = '';
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const kill = async () => {
    if (child.kill('SIGKILL')) await once(child, 'exit');
  };
  onTestFinished(kill);
  await once(child, 'spawn');
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => (said = said.slice(-20_000) + text));
  await until(() => said.includes(ready) || child.exitCode !== null, 60_000);
  if (child.exitCode !== null) throw new Error(`${command} did not start: ${said}`);
  return kill;
}
