// One run of one stack. Prints what the whole process used from the first call to the last reply.
import { writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { STACKS } from '../support/stacks.mjs';
import { RECORDS_PER_TURN, serviceWorkload } from './service.mjs';
import { SHAPES } from './shapes.mjs';
import { keptMemory, peakMemory } from '../support/memory.mjs';

const require = createRequire(import.meta.url);
const { context, trace } = require('@opentelemetry/api');
const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
context.setGlobalContextManager(new AsyncLocalStorageContextManager());

const settings = JSON.parse(process.argv[2]);
const { records } = settings;
const shape = SHAPES[settings.shape];
const { log, named, finish } = await STACKS[settings.stack]({
  ...settings,
  redact: shape?.redact,
  tuned: true,
});
const isService = settings.shape === 'service';
const perTurn = isService ? RECORDS_PER_TURN : (shape.perTurn ?? 200);
const logSome = isService ? serviceWorkload(named) : repeating(shape.call);
const span = trace.wrapSpanContext({
  traceId: '4bf92f3577b34da6a3ce929d0e0e4736',
  spanId: '00f067aa0ba902b7',
  traceFlags: 1,
});

function repeating(call) {
  const logOne = call(
    log.child({ region: 'eu-west-1', requestId: 'f81d4fae-7dec' }),
    settings.stack,
  );
  return (first) => {
    for (let n = first; n < first + perTurn; n++) logOne(n);
  };
}

const delay = monitorEventLoopDelay({ resolution: 1 });
delay.enable();
const before = process.cpuUsage();
await context.with(trace.setSpan(context.active(), span), async () => {
  for (let first = 0; first < records; first += perTurn) {
    logSome(first);
    await nextTurn();
  }
});
await finish();
const { user, system } = process.cpuUsage(before);
delay.disable();
const figures = {
  cpu: (user + system) / records,
  memory: peakMemory() / 2 ** 20,
  delay: delay.percentile(99) / 1e6,
  kept: keptMemory() / 2 ** 20,
};
writeSync(3, JSON.stringify(figures));
