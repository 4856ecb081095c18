// `logferry serve` over a million stored records, and then over ten million.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inTempFolder, median, printMachine, printTable, verdict } from './support/harness.mjs';
import { traceOf, writeLines } from './support/lines.mjs';
import { peakMemory } from './support/memory.mjs';

const LINES_PER_FILE = 100_000;

function store(dir, from, to) {
  const day = join(dir, new Date().toISOString().slice(0, 10).replaceAll('-', '/'));
  mkdirSync(day, { recursive: true });
  for (let n = from; n < to; n += LINES_PER_FILE)
    writeLines(
      join(day, `${String(n / LINES_PER_FILE).padStart(6, '0')}.ndjson`),
      n,
      n + LINES_PER_FILE,
    );
}

async function run(dir) {
  const server = spawn(process.execPath, [
    fileURLToPath(new URL('../dist/cli.mjs', import.meta.url)),
    'serve',
    '--dir',
    dir,
    '--port',
    '0',
    '--max-size',
    '10g',
  ]);
  const [url] = /http:\/\/[\d.:]+/.exec(await once(server.stdout, 'data'));
  const timed = async (query, expected) => {
    const startedAt = performance.now();
    let [found, cursor] = [0, ''];
    do {
      const page = await (await fetch(`${url}/api/logs?${query}&cursor=${cursor}`)).json();
      [found, cursor] = [found + page.records.length, page.cursor];
    } while (cursor && found < 200);
    if (found !== expected) throw new Error(`${query} found ${found} records`);
    return performance.now() - startedAt;
  };
  const thrice = async (...args) =>
    median([await timed(...args), await timed(...args), await timed(...args)]);
  const [page, trace] = [await thrice('limit=200', 200), await thrice(`trace=${traceOf(7)}`, 5)];
  await Promise.all([timed('search=nowhere', 0), fetch(`${url}/api/summary`)]);
  const memory = peakMemory(server.pid) / 1e6;
  server.kill();
  await once(server, 'close');
  return { page, trace, memory };
}

printMachine();
await inTempFolder(async (dir) => {
  store(dir, 0, 1e6);
  const small = await run(dir);
  store(dir, 1e6, 1e7);
  const large = await run(dir);
  const row = (name, { page, trace, memory }, met) => [
    name,
    ...[page, trace, memory].map(Math.round),
    verdict(met),
  ];
  printTable(
    ['Records stored', 'Newest page (ms)', 'The oldest trace (ms)', 'Peak memory (MB)', ''],
    [
      row('1 million (targets: 300 and 1,000 ms)', small, small.page < 300 && small.trace < 1000),
      row('10 million (target: 300 MB)', large, large.memory < 300),
    ],
  );
});
