import type { AddressInfo } from 'node:net';
import { join, resolve } from 'node:path';
import { countLabels } from '../front/otel/emit.js';
import { BACKEND, type LineStore } from '../stores/store.js';
import { isLoopback } from '../panel/access.js';
import { readPanelOptions, reportToStderr } from '../panel/create.js';
import { Receiver } from '../panel/receiver/receiver.js';
import { listen } from '../panel/listen.js';
import type { LogSet } from '../panel/sources.js';
import { backgroundTimer } from '../platform/runtime.js';
import { currentProvider } from '../core/provider.js';
import type { Entry } from '../reading/entry.js';
import type { AlertOptions } from '../outputs/counters/types.js';
import { start } from '../setup/start.js';
import { createFileStore } from '../stores/create.js';
import { DatedFolder, type Retention } from '../stores/dated-folder.js';
import { FileWriter } from '../stores/file-writer.js';
import { UsageError, type Command, type Flags } from './flags.js';
import { DATABASE_FLAGS, DATABASE_HELP, databaseOf } from './inputs.js';
import { inform, terminal } from './terminal.js';

const DEFAULT_DIR = 'logferry-data';
const INDEX_EVERY_MS = 10_000;

const help = `Usage: logferry serve [OPTIONS] [FILE ...]

Serves a web panel for logs, traces, requests and counters. With --dir, or with nothing else to show,
it also receives OTLP/HTTP on the same port. It stores logs and spans before it answers, and accepts
metrics without keeping them.

  --dir FOLDER         where received logs and spans are kept (${DEFAULT_DIR})
  --max-size SIZE      the oldest go once they pass this together (1g)
  --days N             and after this many days (30)
  --max KEY=N, --min KEY=N
                       alert on what is received, in 5 s: error=10, warn@db#slow=0; repeatable
  --port N             4318; 0 picks a free one
  --host ADDRESS       127.0.0.1. Any address but loopback needs a token
  --token TEXT         asked of readers and senders as a Bearer token (or LOGFERRY_TOKEN)
  --allow-host NAME    the host name of a local proxy that checks who is asking; repeatable
  --allow-origin URL   lets pages of that origin send, and never read; repeatable
  --stylesheet FILE    CSS to add

It can also show existing logs: each FILE or folder, and
  --counters FILE      a counter file
${DATABASE_HELP}
`;

export const command: Command = {
  help,
  flags: [
    ...DATABASE_FLAGS,
    'dir=',
    'max-size=',
    'days=',
    'max=',
    'min=',
    'port=',
    'host=',
    'token=',
    'allow-host=',
    'allow-origin=',
    'stylesheet=',
    'counters=',
  ],

  async run(flags) {
    const whole = (name: string, most: number): number | undefined =>
      flags.parsed(name, `a whole number up to ${most}`, (text) =>
        /^\d+$/.test(text) && Number(text) <= most ? Number(text) : undefined,
      );
    const [port = 4318, host = '127.0.0.1', token] = [
      whole('port', 65_535),
      flags.text('host'),
      flags.text('token') || process.env.LOGFERRY_TOKEN || undefined,
    ];
    if (!isLoopback(host) && !token)
      throw new UsageError(`listening on ${host} needs --token or LOGFERRY_TOKEN`);
    const existing = [...flags.positionals, ...[databaseOf(flags) ?? []].flat()];
    const dir =
      flags.text('dir') ?? (existing.length > 0 || flags.has('counters') ? undefined : DEFAULT_DIR);
    const origins = flags.all('allow-origin').map(originOf);
    if (origins.length > 0 && dir === undefined) throw new UsageError('--allow-origin needs --dir');
    const dated: Retention = {
      maxBytes: flags.size('max-size') ?? 1024 ** 3,
      days: whole('days', 36_500) ?? 30,
    };
    const store =
      dir === undefined ? undefined : (createFileStore({ path: dir, dated }) as LineStore);
    const own =
      dir === undefined
        ? undefined
        : { path: join(dir, 'counters.v1'), level: 'trace' as const, alerts: alertsOf(flags) };
    const pipeline = start({ otlp: false, register: false, counters: own ?? false });
    const parts = readPanelOptions({
      logs: store ? [store, ...existing] : existing,
      counters: flags.text('counters') ?? pipeline.counters,
      token,
      allowedHosts: flags.all('allow-host'),
      stylesheet: flags.text('stylesheet'),
    });
    const receiver =
      store &&
      new Receiver({
        logs: store[BACKEND].writer,
        spans: new FileWriter(
          new DatedFolder(resolve(dir!), dated, reportToStderr, 'spans'),
          () => {},
          reportToStderr,
        ),
        origins,
        onLogs: count,
        inform,
      });
    const server = await listen({ ...parts, receiver }, port, host);
    if (store) void keepIndexed(parts.sets()[0]);
    const url = `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
    terminal.endsWithReader = false;
    await terminal.write(
      `The panel is at ${url}/\n${dir === undefined ? '' : `Logs and spans sent with OTEL_EXPORTER_OTLP_ENDPOINT=${url} are kept in ${dir}\n`}`,
    );
    await new Promise((stop) => process.once('SIGINT', stop).once('SIGTERM', stop));
  },
};

function originOf(url: string): string {
  if (!/^https?:\/\/[^*]+$/i.test(url) || !URL.canParse(url))
    throw new UsageError(
      `--allow-origin must be a URL such as http://localhost:5173, not "${url}"`,
    );
  return new URL(url).origin;
}

async function keepIndexed(set: LogSet): Promise<void> {
  // A folder that cannot be read is reported to whoever asks for its records.
  await set.updateIndexes?.().catch(() => {});
  backgroundTimer(() => void keepIndexed(set), INDEX_EVERY_MS);
}

function alertsOf(flags: Flags): Record<string, AlertOptions> {
  const alerts = new Map<string, AlertOptions>();
  for (const bound of ['max', 'min']) {
    for (const pair of flags.all(bound)) {
      const [, key, limit] = /^(.+)=(\d+)$/.exec(pair) ?? [];
      if (key === undefined) throw new UsageError(`--${bound} must be such as error=10`);
      alerts.set(key, { ...alerts.get(key), [bound]: Number(limit) });
    }
  }
  return Object.fromEntries(alerts);
}

function count(entries: Entry[]): void {
  const core = currentProvider().getLogger({ name: 'logferry' }, undefined);
  for (const { line } of entries) {
    core.count('logger', line.level, String(line.name), '', Date.now());
    countLabels(core, line.level, line);
  }
}
