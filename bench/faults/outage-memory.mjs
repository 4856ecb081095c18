// Ten million records with the collector down. Prints the process's peak memory.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { standardFields } from '../cpu/shapes.mjs';
import { STACKS } from '../support/stacks.mjs';
import { peakMemory } from '../support/memory.mjs';

const { log, pipeline } = STACKS['logferry, OTLP'](JSON.parse(process.argv[2]));
for (let n = 1; n <= 10_000_000; n++) {
  log[n % 10 === 0 ? 'warn' : 'info'](standardFields(n), 'request handled');
  if (n % 200 === 0) await nextTurn();
}
console.log(JSON.stringify({ ...pipeline.stats(), peakBytes: peakMemory() }));
await pipeline.shutdown({ timeout: 0 });
