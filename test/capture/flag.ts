import { launch, ROOT, writeScript } from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';

export const PRELOAD = ['--import', 'logferry/register'];

/** Runs a script under the flag, and gives what it printed and what a receiver got. */
export async function underFlag(source, { flags = PRELOAD, env, name = 'app.cjs', ...more } = {}) {
  const receiver = await startReceiver();
  const ending = await launch(process.execPath, [...flags, writeScript(source, name)], {
    cwd: ROOT,
    env: { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url, ...env },
    ...more,
  });
  // A batch has its records grouped by logger.
  const records = receiver.records.toSorted((a, b) => Number(a.time - b.time));
  const bodies = records.map(({ body }) => body);
  const levels = records.map(({ severity, body }) => [severity, body]);
  return { ending, records, bodies, levels, url: receiver.url };
}
