// CPU for each record, in µs, for other kinds of call than the standard one.
import { compare } from './cpu/compare.mjs';
import { SHAPES } from './cpu/shapes.mjs';
import { printMachine, printTable, verdict } from './support/harness.mjs';

const PAIRS = [
  ['logferry, OTLP', 'sdk-logs'],
  ['logferry, ndjson', 'pino, ndjson'],
];

printMachine();
const rows = [];
for (const [shape, { records = 200_000 }] of Object.entries(SHAPES).slice(2)) {
  const results = await compare(PAIRS.flat(), { shape, records }, Number(process.env.ROUNDS ?? 3));
  const isAhead = PAIRS.every(([ours, peer]) => results[ours].cpu < results[peer].cpu);
  rows.push([
    shape,
    ...PAIRS.flat().map((stack) => results[stack].cpu.toFixed(2)),
    verdict(isAhead),
  ]);
}
printTable(['Call', ...PAIRS.flat(), 'Ahead of both'], rows);
