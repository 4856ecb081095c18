// CPU for each delivered record, beside the peers in the same run.
import { compare, runOnce } from './cpu/compare.mjs';
import { printMachine, printTable, verdict } from './support/harness.mjs';

const [OTLP, NDJSON, SDK, PINO] = [
  'logferry, OTLP',
  'logferry, ndjson',
  'sdk-logs',
  'pino, ndjson',
];

const TARGETS = [
  [OTLP, SDK, 3],
  [OTLP, 'pino + instrumentation-pino + sdk-logs', 6],
  [NDJSON, PINO, 2],
  ['logferry, OTLP and ndjson', PINO, 1],
  ['logferry, OTLP with spool', OTLP, 1 / 1.3],
  ['logferry, logs API', SDK, 2],
  ['logferry/compat/bunyan, ndjson', 'bunyan, ndjson', 1],
  ['logferry/compat/bole, ndjson', 'bole, ndjson', 1],
];
const FURTHER_PEERS = ['LogTape + sdk-logs', 'winston + winston-transport + sdk-logs'];

function targetRow(results, ours, peer, target, name = ours) {
  const ratio = results[peer].cpu / results[ours].cpu;
  return [name, peer, ratio.toFixed(2), Number(target.toFixed(2)), verdict(ratio >= target)];
}

printMachine();
const results = await compare([
  ...new Set([0, 1].flatMap((side) => TARGETS.map((target) => target[side]))),
  ...FURTHER_PEERS,
]);
const figures = (stack, { cpu, memory, delay }) => [
  stack,
  cpu.toFixed(2),
  memory.toFixed(0),
  delay.toFixed(1),
];
printTable(
  ['Stack', 'CPU per record (µs)', 'Peak memory (MiB)', 'Loop delay, p99 (ms)'],
  Object.entries(results).map((entry) => figures(...entry)),
);

const lengths = [];
for (const records of [300_000, 3_000_000, 30_000_000]) {
  const { cpu, memory, kept } = await runOnce({ stack: OTLP, records });
  lengths.push([records.toLocaleString('en'), cpu.toFixed(2), memory.toFixed(0), kept.toFixed(1)]);
}
printTable(
  ['Records', 'CPU per record (µs)', 'Peak memory (MiB)', 'Left after a collection (MiB)'],
  lengths,
);

const below = await compare([NDJSON, PINO], { shape: 'below the level', records: 100_000_000 });
const startup = await compare([OTLP, SDK], { script: 'startup.mjs', records: 1 }, 25);
printTable(
  ['logferry', 'Compared with', 'Times less CPU', 'Target', ''],
  [
    ...TARGETS.map((target) => targetRow(results, ...target)),
    targetRow(
      below,
      NDJSON,
      PINO,
      1,
      `a call below the level (${(below[NDJSON].cpu * 1000).toFixed(1)} ns)`,
    ),
    targetRow(
      startup,
      OTLP,
      SDK,
      3,
      `load, start and a first record (${(startup[OTLP].cpu / 1000).toFixed(0)} ms)`,
    ),
  ],
);
