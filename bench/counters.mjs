// What counting costs: CPU beside the same stack without it, and memory under a million tags.
import { compare } from './cpu/compare.mjs';
import { alternate, measure, printMachine, printTable, verdict } from './support/harness.mjs';

printMachine();
const [counted, uncounted] = ['logferry, OTLP', 'logferry, OTLP, no counters'];
const results = await compare([counted, uncounted], { records: 1_000_000 }, 9);
const added = (results[counted].cpu / results[uncounted].cpu - 1) * 100;
const tagged = await alternate([true, false], 3, (counters) =>
  measure(new URL('counters/distinct-tags.mjs', import.meta.url), { counters }, 'ignore'),
);
const { series, kept, peak } = tagged.true;
const memoryRow = (name, bytes) => [
  name,
  `${(bytes / 1e6).toFixed(1)} MB`,
  '50 MB',
  verdict(bytes <= 50e6),
];
printTable(
  ['Counters', 'Measured', 'Target', ''],
  [
    ['CPU added to a record', `${added.toFixed(1)}%`, 'under 10%', verdict(added < 10)],
    [
      'Series after a million distinct tags',
      series,
      '1,000 and the overflow',
      verdict(series <= 1001),
    ],
    memoryRow('Memory that they keep', kept),
    memoryRow('Peak memory over the same calls with counters off', peak - tagged.false.peak),
  ],
);
