import { start } from 'logferry';
import { createTagLogger } from 'logferry/tags';
import { keptMemory, peakMemory } from '../support/memory.mjs';

const pipeline = start({
  ndjson: { path: '/dev/null' },
  counters: JSON.parse(process.argv[2]).counters,
});
const { info } = createTagLogger();
const before = keptMemory();
for (let id = 0; id < 1_000_000; id++) info(`order${id}@paid`);
const series = Object.keys(pipeline.counters.snapshot().tags.info ?? {}).length;
console.log(JSON.stringify({ series, kept: keptMemory() - before, peak: peakMemory() }));
