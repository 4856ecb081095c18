// One stack, on its default settings, through one scenario.
import { standardFields } from '../cpu/shapes.mjs';
import { STACKS } from '../support/stacks.mjs';
import { SCENARIOS } from './scenarios.mjs';

const settings = JSON.parse(process.argv[2]);
const { log, finish } = await STACKS[settings.stack](settings);
let logged = 0;

function logSome(count) {
  for (let i = 0; i < count; i++) log.info(standardFields(logged++), 'request handled');
}

await SCENARIOS[settings.scenario].app({ logSome, finish, restarted: settings.restarted });
