// `app` runs in the contender's process. `drive` runs beside the receiver, and starts the app.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

const ended = (child) => once(child, 'close');
const hasLogged = (child) => once(child.stdout, 'data');

function stayUp() {
  console.log('logged');
  setInterval(() => {}, 1000);
}

async function paced(logSome, perSecond, seconds) {
  const startedAt = performance.now();
  for (let logged = 0; logged < perSecond * seconds; await sleep(5)) {
    const due = Math.floor(Math.min(seconds, (performance.now() - startedAt) / 1000) * perSecond);
    logSome(due - logged);
    logged = due;
  }
}

const ending = (end, drive) => ({
  records: 400,
  app({ logSome }) {
    logSome(400);
    end();
  },
  drive,
});

export const SCENARIOS = {
  'A synchronous burst of 100,000': {
    records: 100_000,
    async app({ logSome, finish }) {
      logSome(100_000);
      await sleep(3000);
      await finish();
    },
  },
  'The loop drains': ending(() => {}),
  '`process.exit`': ending(() => process.exit(0)),
  'An uncaught error': ending(() =>
    setImmediate(() => {
      throw new Error('crash');
    }),
  ),
  SIGTERM: ending(stayUp, async (start) => {
    const child = start();
    await hasLogged(child);
    child.kill('SIGTERM');
    await ended(child);
  }),
  '20,000 a second over a 50 ms link': {
    records: 100_000,
    async app({ logSome, finish }) {
      await paced(logSome, 20_000, 5);
      await finish();
    },
    async drive(start, receiver) {
      receiver.latency = 50;
      await ended(start());
    },
  },
  '15 s of 503, at 1,000 a second': {
    records: 15_000,
    async app({ logSome, finish }) {
      console.log('logging');
      await paced(logSome, 1000, 15);
      await sleep(7000);
      await finish();
    },
    async drive(start, receiver) {
      receiver.status = 503;
      const child = start();
      await hasLogged(child);
      await Promise.all([ended(child), sleep(15_000).then(() => (receiver.status = 200))]);
    },
  },
  '`kill -9` in an outage, then a restart': {
    records: 1000,
    spool: true,
    async app({ logSome, finish, restarted }) {
      if (restarted) return finish();
      await paced(logSome, 1000, 1);
      stayUp();
    },
    async drive(start, receiver) {
      receiver.status = 503;
      const child = start();
      await hasLogged(child);
      await sleep(100);
      child.kill('SIGKILL');
      await ended(child);
      receiver.status = 200;
      await ended(start({ restarted: true }));
    },
  },
};

export const runToEnd = (start) => ended(start());
