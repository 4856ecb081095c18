// One stack at an ordinary rate, after a burst: each record alone in its turn. Then at rest.
import { writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { STACKS } from '../support/stacks.mjs';
import { standardFields } from './shapes.mjs';

const [PER_SECOND, BURST, REST_MS] = [200, 20_000, 4000];

const require = createRequire(import.meta.url);
const { context, trace } = require('@opentelemetry/api');
const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
context.setGlobalContextManager(new AsyncLocalStorageContextManager());

const settings = JSON.parse(process.argv[2]);
const { log, finish } = await STACKS[settings.stack]({ ...settings, tuned: true });
const child = log.child({ region: 'eu-west-1', requestId: 'f81d4fae-7dec' });
const ids = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), traceFlags: 1 };
const inSpan = trace.setSpan(context.active(), trace.wrapSpanContext(ids));
const logOne = (n) => context.with(inSpan, () => child.info(standardFields(n), 'request handled'));

/** µs of CPU and wake-ups, of all threads. */
async function usedBy(work) {
  const before = process.resourceUsage();
  await work();
  const after = process.resourceUsage();
  const spent = (key) => after[key] - before[key];
  return [spent('userCPUTime') + spent('systemCPUTime'), spent('voluntaryContextSwitches')];
}

for (let n = 0; n < BURST; n++) {
  logOne(n);
  if (n % 200 === 0) await nextTurn();
}
await sleep(2000);

const count = settings.records - BURST;
const [cpu] = await usedBy(
  () =>
    new Promise((resolve) => {
      let n = 0;
      const timer = setInterval(() => {
        logOne(n);
        if (++n === count) resolve(clearInterval(timer));
      }, 1000 / PER_SECOND);
    }),
);
// V8 collects garbage some seconds after a process has gone quiet.
await sleep(10_000);
const [restCpu, wakeUps] = await usedBy(() => sleep(REST_MS));
await finish();
const figures = { cpu: cpu / count, rest: restCpu / REST_MS, wakeUps: (wakeUps * 1000) / REST_MS };
writeSync(3, JSON.stringify(figures));
