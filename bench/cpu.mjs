// CPU for each delivered record, beside the peers in the same run.
import { compare } from './cpu/compare.mjs';
import { printMachine, printTable, verdict } from './support/harness.mjs';

const TARGETS = [
  ['logferry, OTLP', 'sdk-logs', 3],
  ['logferry, OTLP', 'pino + instrumentation-pino + sdk-logs', 6],
  ['logferry, ndjson', 'pino, ndjson', 2],
  ['logferry, OTLP and ndjson', 'pino, ndjson', 1],
  ['logferry, OTLP with spool', 'logferry, OTLP', 1 / 1.3],
  ['logferry, logs API', 'sdk-logs', 2],
];

printMachine();
const results = await compare([
  ...new Set([0, 1].flatMap((side) => TARGETS.map((target) => target[side]))),
]);
printTable(
  ['Stack', 'CPU per record (µs)', 'Peak memory (MiB)', 'Loop delay, p99 (ms)'],
  Object.entries(results).map(([stack, { cpu, memory, delay }]) => [
    stack,
    cpu.toFixed(2),
    memory.toFixed(0),
    delay.toFixed(1),
  ]),
);
printTable(
  ['Stack', 'Compared with', 'Times less CPU', 'Target', ''],
  TARGETS.map(([ours, peer, target]) => {
    const ratio = results[peer].cpu / results[ours].cpu;
    return [ours, peer, ratio.toFixed(2), Number(target.toFixed(2)), verdict(ratio >= target)];
  }),
);
