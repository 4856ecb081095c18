// Faults of local outputs. Run as a script, this is the app of one of them.
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const require = createRequire(import.meta.url);

export const LINES_APP = fileURLToPath(import.meta.url);

const LOGGERS = {
  logferry({ ndjson = true }) {
    const { createLogger, start } = require('logferry');
    start({ ndjson });
    return createLogger();
  },
  // Its safest setting.
  pino: () => require('pino')(require('pino').destination({ sync: true })),
};

const logLines = (log, count, message = 'request handled') => {
  for (let n = 0; n < count; n++) log.info({ n }, message);
};

function wholeLines(output) {
  return output.split('\n').filter((line) => {
    try {
      return 'n' in JSON.parse(line);
    } catch {
      return false;
    }
  }).length;
}

const overflowAfter = (lines) => ({
  lines,
  app(log) {
    logLines(log, lines);
    for (const all = []; ;) all.push(Array(1e6).fill(0));
  },
  drive: async (start) => wholeLines(await text(start().stdout)),
});

/** `drive` starts the app, and gives the number of whole lines that it found. */
export const LINE_SCENARIOS = {
  'Two lines, then the heap overflows': overflowAfter(2),
  '100,000 lines, then the heap overflows': overflowAfter(100_000),
  'The last lines of a burst, within 100 ms of a stall': {
    lines: 100,
    async app(log) {
      for (let round = 0; round < 20; round++) {
        // Enough to have logferry gather lines.
        for (let turn = 0; turn < 50; turn++, await sleep(1))
          for (let i = 0; i < 100; i++) log.info('filler');
        logLines(log, 5);
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
      }
    },
    async drive(start) {
      const delays = [];
      for await (const line of createInterface(start().stdout))
        if (line.includes('"n":')) delays.push(Date.now() - new Date(JSON.parse(line).time));
      console.error(`The slowest line took ${Math.max(...delays)} ms`);
      return delays.filter((delay) => delay <= 100).length;
    },
  },
  'Lines of 100 kB beside `console.log`, to a slow reader': {
    lines: 50,
    async app(log) {
      for (let i = 0; i < 50; i++, await sleep(1)) {
        logLines(log, 1, 'x'.repeat(100_000));
        console.log('progress');
      }
    },
    async drive(start) {
      let output = '';
      for await (const chunk of start().stdout) output += await sleep(5, chunk);
      return wholeLines(output);
    },
  },
  'Four processes rotate one file': {
    lines: 200_000,
    only: 'logferry',
    app: (log) => logLines(log, 50_000),
    async drive(start, folder) {
      const ndjson = { path: join(folder, 'app.log'), rotate: { size: '256k', count: 1000 } };
      await Promise.all(Array.from({ length: 4 }, () => once(start({ ndjson }), 'close')));
      const files = readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'));
      return wholeLines(files.join(''));
    },
  },
};

if (process.argv[1] === LINES_APP) {
  const settings = JSON.parse(process.argv[2]);
  await LINE_SCENARIOS[settings.scenario].app(LOGGERS[settings.logger](settings));
}
