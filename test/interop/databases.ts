import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { ROOT, tempFolder } from '../support/process.ts';
import { freePorts } from '../support/receiver.ts';
import { runServer } from './servers.ts';

async function restartable(url, start) {
  let kill = await start();
  return { url, kill: () => kill(), restart: async () => void (kill = await start()) };
}

export async function startRedis() {
  const [[port], cwd] = [await freePorts(1), tempFolder()];
  const args = [
    '--port',
    port,
    '--bind',
    '127.0.0.1',
    '--appendonly',
    'yes',
    '--appendfsync',
    'always',
  ];
  return restartable(`redis://127.0.0.1:${port}`, () =>
    runServer('redis-server', args, 'Ready to accept', { cwd }),
  );
}

/** The server at MONGODB_URL, which cannot be restarted, or else FerretDB on SQLite. */
export async function startMongo() {
  const collection = `logs_${randomUUID().slice(0, 8)}`;
  if (process.env.MONGODB_URL) return { url: process.env.MONGODB_URL, collection };
  const [[port], cwd] = [await freePorts(1), tempFolder()];
  const args = [
    '--handler=sqlite',
    `--sqlite-url=file:${cwd}/`,
    `--state-dir=${cwd}`,
    `--listen-addr=127.0.0.1:${port}`,
    '--debug-addr=-',
    '--telemetry=disable',
    '--log-level=info',
  ];
  const start = () =>
    runServer(join(ROOT, '.cache/ferretdb/ferretdb'), args, 'Listening on TCP', { cwd });
  return { collection, ...(await restartable(`mongodb://127.0.0.1:${port}/logs`, start)) };
}
