// CPU from before the first `require` until one record has been handed over.
import { STACKS } from '../support/stacks.mjs';

const settings = JSON.parse(process.argv[2]);
const before = process.cpuUsage();
const { log, finish } = STACKS[settings.stack](settings);
log.info({ n: 1 }, 'started');
const { user, system } = process.cpuUsage(before);
await finish();
console.log(JSON.stringify({ cpu: user + system }));
