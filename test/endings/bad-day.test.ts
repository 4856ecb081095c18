// Seeded runs of one app, through replies, stalls, busy spells, endings and restarts.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { range, startShipping } from '../support/pipeline.ts';
import { breakThread, preamble, readLines, runScript, tempFolder } from '../support/process.ts';
import { PROTOCOLS, startReceiver } from '../support/receiver.ts';

const FAULTS = [
  'slow',
  'reset',
  'hang',
  { status: 503 },
  { status: 400 },
  { status: 401 },
  { status: 413 },
  { rejected: 1 },
];
const reply = fc.constantFrom(...FAULTS, ...Array(12).fill({}));

const THREAD_FAULTS = ['fails to start', 'crashes', 'is terminated', 'cannot be made'];

const PAUSES = {
  none: '',
  microtask: 'await 0;',
  turn: 'await new Promise((resolve) => setTimeout(resolve, 3));',
  busy: 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60);',
  flush: 'await pipeline.flush({ timeout: 30 });',
};
const ENDINGS = {
  drain: '',
  shutdown: 'await pipeline.shutdown({ timeout: 400 });',
  exit: 'process.exit(2);',
  crash: `throw new Error('crash');`,
  signal: `process.kill(process.pid, 'SIGTERM'); setInterval(() => {}, 1000);`,
  // An error is on disk at once, and with it all that came before.
  kill: `log.error({ id: id++ }, 'm'); process.kill(process.pid, 'SIGKILL');`,
};
const step = fc.record({
  count: fc.constantFrom(1, 3, 40, 200, 900),
  size: fc.nat(400),
  level: fc.constantFrom('info', 'info', 'warn'),
  pause: fc.constantFrom(...Object.keys(PAUSES)),
});

const logging = (count, size, level) =>
  `for (let i = 0; i < ${count}; i++) log.${level}({ id: id++ }, 'x'.repeat(${size}));`;

const CASES = PROTOCOLS.flatMap((protocol, i) =>
  [false, true].map((spooled) => ({ protocol, spooled, seed: i * 2 + Number(spooled) })),
);

it.each(CASES)('has every record arrive or be counted: %j', async ({ protocol, spooled, seed }) => {
  const replies = await fc.sample(reply, { seed, numRuns: 400 });
  const answer = (_, index) => (replies[index] === 'slow' ? sleep(30) : replies[index]);
  const receiver = await startReceiver({ protocol, answer });
  const folder = tempFolder();
  const [path, losses] = [join(folder, 'app.log'), join(folder, 'losses')];
  const spool = spooled ? join(folder, 'spool') : undefined;
  const options = {
    ndjson: { path },
    exitHooks: { timeout: 400 },
    otlp: {
      ...receiver.otlp,
      spool,
      timeout: 200,
      queue: { bytes: '256k' },
      batch: { bytes: '32k', delay: 5 },
      retry: { initialDelay: 2, maxDelay: 10 },
    },
  };
  const onError = `onError: ({ lost }) => appendFileSync(${JSON.stringify(losses)}, lost + '\\n')`;
  const endings = Object.keys(ENDINGS).filter((ending) => spooled || ending !== 'kill');
  let logged = 0;
  for (const run of range(3)) {
    const steps = await fc.sample(step, { seed: seed * 3 + run, numRuns: 8 });
    const ending = endings[(seed + run * 2 + (seed >> 1)) % endings.length];
    const calls = steps.map(
      ({ count, size, level, pause }) => `${logging(count, size, level)} ${PAUSES[pause]}`,
    );
    // Repeated problems are summed up later, and a kill leaves no later.
    const sumUp = ending === 'kill' ? 'await pipeline.flush({ timeout: 0 });' : '';
    await runScript(`import { appendFileSync } from 'node:fs';
      ${run === 2 ? '' : breakThread(THREAD_FAULTS[(seed + run) % THREAD_FAULTS.length])}
      ${preamble(options, onError)} let id = ${logged};
      ${calls.join('\n')} ${sumUp} ${ENDINGS[ending]}`);
    logged += steps.reduce((sum, { count }) => sum + count, Number(ending === 'kill'));
  }

  const arrived = [...receiver.records];
  if (spooled) {
    const last = await startShipping({ otlp: { spool } });
    await last.pipeline.shutdown();
    arrived.push(...last.receiver.records);
  }
  const ids = new Set(arrived.flatMap(({ attributes }) => attributes.id ?? []));
  const told = readFileSync(losses, 'utf8')
    .split('\n')
    .reduce((sum, lost) => sum + Number(lost), 0);
  expect(ids.size).toBeGreaterThan(0);
  expect(logged - ids.size).toBeLessThanOrEqual(told);
  expect(told).toBeLessThan(logged);
  expect(readLines(path).flatMap(({ id }) => id ?? [])).toEqual(range(logged));
});

it.each(CASES)('repeats no record on a good day: %j', async ({ protocol, spooled, seed }) => {
  const receiver = await startReceiver({ protocol });
  const otlp = {
    ...receiver.otlp,
    spool: spooled ? tempFolder() : undefined,
    batch: { bytes: '32k', delay: 5 },
  };
  const steps = await fc.sample(step, { seed, numRuns: 12 });
  const calls = steps.map(
    ({ count, size, level, pause }) => `${logging(count, size, level)} ${PAUSES[pause]}`,
  );
  // What is in flight at an abrupt end may be repeated, so nothing is.
  const ending = Object.values(ENDINGS)[seed % 5];
  const { stderr } =
    await runScript(`${preamble({ otlp, exitHooks: { timeout: 15_000 } })} let id = 0;
    ${calls.join('\n')} await pipeline.flush(); ${logging(300, 100, 'info')} ${ending.replace('400', '15_000')}`);
  const ids = receiver.records.flatMap(({ attributes }) => attributes.id ?? []);
  expect(ids.toSorted((a, b) => a - b)).toEqual(
    range(steps.reduce((sum, { count }) => sum + count, 300)),
  );
  expect(stderr).not.toContain('logferry: ');
});
