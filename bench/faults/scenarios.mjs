// `app` runs in the contender's process. `drive` runs beside the receiver, and starts the app.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { behindGateway } from './gateway.mjs';

/** With its fields, a record of about a kilobyte. */
const LONG = 'x'.repeat(850);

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

const throughGateway = (records, rule) => ({
  records,
  async app({ logSome, finish }) {
    await paced(logSome, records, 1);
    await finish();
  },
  drive: (start, receiver) =>
    behindGateway(receiver, rule(receiver), (endpoint) => ended(start({ endpoint }))),
});

/** `least` is the share that must arrive, if not all can. */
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
  'A second of work, then `kill -9` and a restart': {
    records: 1000,
    spool: true,
    app({ logSome, finish, restarted }) {
      if (restarted) return finish();
      logSome(1000);
      for (const until = Date.now() + 1000; Date.now() < until;);
      return process.kill(process.pid, 'SIGKILL');
    },
    async drive(start) {
      await ended(start());
      await ended(start({ restarted: true }));
    },
  },
  '100 MB from a loop that never yields': {
    records: 100_000,
    async app({ logSome, finish }) {
      logSome(100_000, LONG);
      await finish();
    },
  },
  'The loop drains with 40 MB queued, at 200 ms a batch': {
    records: 40_000,
    app: ({ logSome }) => logSome(40_000, LONG),
    async drive(start, receiver) {
      receiver.latency = 200;
      await ended(start());
    },
  },
  '`process.exit` while nobody reads stdout': {
    records: 5000,
    app({ logSome }) {
      logSome(5000);
      process.exit(0);
    },
    async drive(start) {
      const child = start({ options: { ndjson: true } });
      await once(child, 'exit');
      child.stdout.destroy();
    },
  },
  'The main thread exits under a Worker that logged': {
    ...ending(() => setInterval(() => {}, 1000)),
    inWorker: () => process.exit(0),
  },
  'A Worker logs and is parked, then `kill -9` after 2 s': {
    ...ending(() => {}),
    parks: true,
    inWorker: () => setTimeout(() => process.kill(process.pid, 'SIGKILL'), 2000),
  },
  'A second of 401 before a backlog': {
    records: 100_000,
    // OTLP forbids repeating the one batch that was refused.
    least: 0.95,
    async app({ logSome, finish }) {
      await paced(logSome, 100_000, 1);
      console.log('logged');
      await sleep(6000);
      await finish();
    },
    async drive(start, receiver) {
      receiver.status = 503;
      const child = start();
      await hasLogged(child);
      receiver.status = 401;
      await Promise.all([ended(child), sleep(1000).then(() => (receiver.status = 200))]);
    },
  },
  'An outage, a start with a bad token, then a good one': {
    records: 10_000,
    spool: true,
    async app({ logSome, restarted }) {
      if (!restarted) logSome(10_000);
      await sleep(1000);
    },
    async drive(start, receiver) {
      for (const status of [503, 401, 200]) {
        receiver.status = status;
        await ended(start({ restarted: status !== 503 }));
      }
    },
  },
  'The collector has moved (307)': throughGateway(1000, ({ url }) => (req) => [
    307,
    { location: url + req.url },
  ]),
  'The collector takes 1,000 records at most (413)': throughGateway(
    20_000,
    () => (_, body) =>
      body.toString('latin1').split('request handled').length > 1001 ? [413] : undefined,
  ),
};

export const runToEnd = (start) => ended(start());
