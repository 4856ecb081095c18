import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

export const CLEAN_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(OTEL_|LOG_LEVEL$|\w+_proxy$)/i.test(name)),
);

/** Starts a script in a process of its own. It gets `settings` as JSON in its first argument. */
export function launch(url, settings, stderr = 'inherit', stdio = ['pipe', 'pipe', stderr]) {
  const args = [fileURLToPath(url), JSON.stringify(settings)];
  return spawn(process.execPath, args, { env: CLEAN_ENV, stdio });
}

/** Runs a script to its end, and returns the JSON that it wrote: on descriptor 3 if `printsLogs`. */
export async function measure(url, settings, stderr = 'inherit') {
  const stdio = settings.printsLogs ? ['pipe', 'ignore', stderr, 'pipe'] : undefined;
  const child = launch(url, settings, stderr, stdio);
  const figures = child.stdio[3] ?? child.stdout;
  const [output, [code]] = await Promise.all([text(figures), once(child, 'close')]);
  if (code !== 0) throw new Error(`${JSON.stringify(settings)} ended with code ${code}`);
  return JSON.parse(output);
}

export async function inTempFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), 'logferry-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** For a difference of two figures, whose medians move too much. Noise only ever adds to a cost. */
export const least = (numbers) => Math.min(...numbers);

/** Runs every contender once in each round, and gives the median of each figure, or what `pick` does. */
export async function alternate(contenders, rounds, run, pick = median) {
  const runs = contenders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, contender] of contenders.entries()) runs[i].push(await run(contender));
  }
  const medians = (all) =>
    Object.fromEntries(Object.keys(all[0]).map((key) => [key, pick(all.map((one) => one[key]))]));
  return Object.fromEntries(contenders.map((contender, i) => [contender, medians(runs[i])]));
}

export function printMachine() {
  console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}\n`);
}

/** As Markdown, ready for the docs. */
export function printTable(head, rows) {
  for (const row of [head, head.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
  console.log();
}

/** The last cell of a row with a target. A miss also fails the command. */
export function verdict(met) {
  if (!met) process.exitCode = 1;
  return met ? 'met' : 'MISSED';
}

/**
 * Each row has our name and cost, the peer's, the ratio that is held, and perhaps a goal. A ratio
 * below what is held fails the command. That is about a fifth under today's, to allow for noise.
 */
export function printRatios(title, unit, rows) {
  printTable(
    [title, unit, 'Compared with', unit, 'Times less', 'Held', 'Goal'],
    rows.map(([ours, ourCost, peer, peerCost, held, goal]) => {
      const ratio = peerCost / ourCost;
      if (!(ratio >= held)) process.exitCode = 1;
      const distance = ratio >= goal ? 'met' : `${Math.ceil(100 - (100 * ratio) / goal)}% short`;
      return [
        ours,
        ourCost.toFixed(2),
        peer,
        peerCost.toFixed(2),
        ratio.toFixed(2),
        ratio >= held ? held : `${held}: FELL`,
        goal ? `${goal}: ${distance}` : '',
      ];
    }),
  );
}
