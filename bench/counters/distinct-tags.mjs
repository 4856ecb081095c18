import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { start } from 'logferry';
import { createTagLogger } from 'logferry/tags';
import { peakMemory } from '../support/memory.mjs';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

function inUse() {
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

const pipeline = start({
  ndjson: { path: '/dev/null' },
  counters: JSON.parse(process.argv[2]).counters,
});
const { info } = createTagLogger();
const before = inUse();
for (let id = 0; id < 1_000_000; id++) info(`order${id}@paid`);
const series = Object.keys(pipeline.counters.snapshot().tags.info ?? {}).length;
console.log(JSON.stringify({ series, kept: inUse() - before, peak: peakMemory() }));
