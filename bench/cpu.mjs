// CPU and memory beside the peers in the same run. Name parts to run only those: `service`, `shape`,
// `steady`, `flag`, `start`.
import { compare, runOnce } from './cpu/compare.mjs';
import { measureStartUp } from './cpu/startup.mjs';
import {
  alternate,
  least,
  median,
  printMachine,
  printRatios,
  printTable,
} from './support/harness.mjs';

const [OTLP, NDJSON, BOTH] = ['OTLP', 'ndjson', 'OTLP and ndjson'].map((to) => `logferry, ${to}`);
const [SDK, PINO, INSTRUMENTED] = [
  'sdk-logs',
  'pino, ndjson',
  'pino + instrumentation-pino + sdk-logs',
];
const WITH_LINES = `${INSTRUMENTED}, with lines`;

/** A stack, with further settings for it. */
const VARIANTS = {
  gzip: { compression: 'gzip' },
  zstd: { compression: 'zstd' },
  'http/json': { protocol: 'http/json' },
  '4 KiB buffer': { pinoBuffer: 4096 },
  gRPC: { protocol: 'grpc' },
  ...Object.fromEntries(
    ['gcp', 'ecs', 'aws'].map((format) => [
      format,
      { options: { ndjson: { path: '/dev/null', format } } },
    ]),
  ),
};

// Each row has logferry, its peer, the ratio that is held, and the goal if there is one.
const SERVICE = [
  [OTLP, SDK, 1.3, 2],
  [`${OTLP} (gzip)`, `${SDK} (gzip)`, 1.45, 2],
  [`${OTLP} (zstd)`, `${SDK} (gzip)`, 1.6],
  [`${OTLP} (http/json)`, `${SDK} (http/json)`, 1.6, 2],
  [`${OTLP} (gRPC)`, `${SDK} (gRPC)`, 1.4],
  [NDJSON, PINO, 1.2, 2.5],
  [NDJSON, `${PINO} (4 KiB buffer)`, 1.2],
  ...['gcp', 'ecs', 'aws'].map((format) => [`${NDJSON} (${format})`, NDJSON, 0.75, 0.9]),
  [BOTH, PINO, 0.75, 1.4],
  [BOTH, WITH_LINES, 2.3],
  ['logferry/compat/pino, OTLP and lines', WITH_LINES, 2, 3],
  ['logferry/compat/pino, ndjson', PINO, 1.2, 1],
];

const ONE_SHAPE = [
  [OTLP, SDK, 2.1, 3],
  [OTLP, INSTRUMENTED, 4.8, 6],
  [OTLP, 'LogTape + sdk-logs', 5],
  [OTLP, 'winston + winston-transport + sdk-logs', 2.9],
  [NDJSON, PINO, 1.4, 2],
  [BOTH, PINO, 0.8, 1],
  ['logferry, OTLP with spool', OTLP, 0.55, 0.77],
  ['logferry, logs API', SDK, 1.9, 2],
  ['logferry/compat/bunyan, ndjson', 'bunyan, ndjson', 1.3, 1],
  ['logferry/compat/bole, ndjson', 'bole, ndjson', 1.2, 1],
];

const roundsOr = (usual) => Number(process.env.ROUNDS ?? usual);

/** The rows for `printRatios`, with the figure that `figureOf` gives for each name. */
const withFigures = (rows, figureOf) =>
  rows.map(([ours, peer, ...bounds]) => [ours, figureOf(ours), peer, figureOf(peer), ...bounds]);

async function runWorkload(title, rows, settings, rounds) {
  const names = [...new Set(rows.flatMap(([ours, peer]) => [ours, peer]))];
  const results = await alternate(names, roundsOr(rounds), (name) => {
    const [, stack, variant] = /^(.*?)(?: \((.*)\))?$/.exec(name);
    return runOnce({ stack, ...settings, ...VARIANTS[variant] });
  });
  printRatios(
    title,
    'µs',
    withFigures(rows, (name) => results[name].cpu),
  );
  printTable(
    [title, 'Peak memory (MiB)', 'Loop delay, p99 (ms)'],
    Object.entries(results).map(([name, { memory, delay }]) => [
      name,
      memory.toFixed(0),
      delay.toFixed(1),
    ]),
  );
  return results;
}

async function service() {
  const results = await runWorkload(
    'A service',
    SERVICE,
    { shape: 'service', records: 1_000_000 },
    3,
  );
  const rows = [
    [OTLP, SDK, 1.6, 1],
    [NDJSON, PINO, 0.65, 1],
    [BOTH, WITH_LINES, 1.4, 1],
  ];
  printRatios(
    'Peak memory',
    'MiB',
    withFigures(rows, (name) => results[name].memory),
  );
}

async function shape() {
  await runWorkload('One shape, one span', ONE_SHAPE, {}, 5);
  const lengths = [];
  for (const records of [300_000, 3_000_000, 30_000_000]) {
    const { cpu, memory, kept } = await runOnce({ stack: OTLP, records });
    lengths.push([
      records.toLocaleString('en'),
      cpu.toFixed(2),
      memory.toFixed(0),
      kept.toFixed(1),
    ]);
  }
  printTable(
    ['Records', 'CPU per record (µs)', 'Peak memory (MiB)', 'Left after a collection (MiB)'],
    lengths,
  );
  const below = await compare(
    [NDJSON, PINO],
    { shape: 'below the level', records: 100_000_000 },
    3,
  );
  printRatios(
    'A call below the level',
    'ns',
    withFigures([[NDJSON, PINO, 0.45]], (name) => below[name].cpu * 1000),
  );
}

/** The stacks are mostly asleep, so all run at once, and the machine's noise falls on all alike. */
async function steady() {
  const stacks = ['no logger, ndjson', OTLP, SDK, BOTH, WITH_LINES];
  const rounds = [];
  while (rounds.length < roundsOr(3)) {
    const run = (stack) => runOnce({ stack, script: 'steady.mjs', records: 23_000 });
    rounds.push(await Promise.all(stacks.map(run)));
  }
  const of = (name, read) =>
    median(rounds.map((round) => read(round[stacks.indexOf(name)], round[0])));
  const rows = [
    [OTLP, SDK, 1.15, 1],
    [BOTH, WITH_LINES, 1.15, 1.5],
  ];
  const added = (name) => of(name, (own, none) => own.cpu - none.cpu);
  printRatios('Added at 200 records a second', 'µs', withFigures(rows, added));
  printTable(
    ['At rest, after that', 'CPU each second (ms)', 'Wake-ups each second'],
    stacks.map((name) => [
      name,
      ...['rest', 'wakeUps'].map((key) => of(name, (own) => own[key]).toFixed(2)),
    ]),
  );
  // Node's own timers wake a process now and then. One of ours would do it all the time.
  const wakeUps = (name) =>
    Math.max(
      1,
      of(name, (own) => own.wakeUps),
    );
  printRatios(
    'Wake-ups, counted as at least one',
    '/s',
    withFigures([[BOTH, WITH_LINES, 0.5, 1]], wakeUps),
  );
}

async function flag() {
  const rows = [
    ['pino', 1.2, 3],
    ['winston', 0.6, 1],
  ].map(([app, ...bounds]) => [`${app} app, the flag`, `${app} app, instrumented`, ...bounds]);
  const alone = (name) => name.replace(/, .*/, ', ndjson');
  const stacks = rows.flatMap(([ours, peer]) => [alone(ours), ours, peer]);
  const results = await alternate(
    stacks,
    roundsOr(5),
    (stack) => runOnce({ stack, shape: 'service', records: 320_000 }),
    least,
  );
  const added = (name) => results[name].cpu - results[alone(name)].cpu;
  printRatios('Added to an app', 'µs', withFigures(rows, added));
}

async function start() {
  const rows = [];
  for (const [format, held] of [
    ['cjs', [0.65, 0.62, 0.68, 1.8]],
    ['mjs', [0.6, 0.37, 0.68, 1.9]],
  ]) {
    const cpu = await measureStartUp(format, roundsOr(21));
    const added = (name) => cpu[name] - cpu[name.startsWith('the API and') ? 'the API' : 'nothing'];
    const pairs = [
      ['the API and logferry', 'pino'],
      ['logferry', 'pino'],
      ['the flag', 'pino'],
      ['the API and logferry, OTLP', 'the API and sdk-logs'],
    ].map((pair, i) => [...pair, held[i], 1]);
    rows.push(
      ...withFigures(pairs, added).map(([name, ...rest]) => [`${name} (${format})`, ...rest]),
    );
  }
  printRatios('Added to a short script', 'ms', rows);
}

const PARTS = { service, shape, steady, flag, start };

printMachine();
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS))
  await PARTS[name]();
