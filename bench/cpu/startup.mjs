// CPU from before the first `require` until one record has been handed over.
import { writeSync } from 'node:fs';
import { STACKS } from '../support/stacks.mjs';

const settings = JSON.parse(process.argv[2]);
const before = process.cpuUsage();
const { log, finish } = STACKS[settings.stack](settings);
log.info({ n: 1 }, 'started');
const { user, system } = process.cpuUsage(before);
await finish();
writeSync(3, JSON.stringify({ cpu: user + system }));
