// What request logging costs an Express app: one record from the handler, and one at completion.
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { alternate, launch, printMachine, printTable, verdict } from './support/harness.mjs';
import { startReceiver } from './support/receiver.mjs';

const [NONE, PEER, OURS] = [
  'no logging',
  'pino-http + instrumentation-pino + sdk-logs',
  'logferry, OTLP',
];
const [WARM_UP, REQUESTS, SOCKETS] = [10_000, 40_000, 20];

/** Bare sockets, so that the client leaves the processor to the server. */
function load(port, count) {
  const request = `GET /orders/7 HTTP/1.1\r\nhost: 127.0.0.1:${port}\r\nuser-agent: bench\r\naccept: */*\r\n\r\n`;
  const client = () =>
    new Promise((resolve, reject) => {
      let left = count / SOCKETS;
      const socket = connect(port, '127.0.0.1').on('error', reject).on('close', resolve);
      const next = () => (left-- > 0 ? socket.write(request) : socket.end());
      socket.on('data', (reply) => reply.at(-1) === '}'.charCodeAt(0) && next());
      next();
    });
  return Promise.all(Array.from({ length: SOCKETS }, client));
}

async function run(stack, count = REQUESTS) {
  const receiver = await startReceiver();
  const child = launch(new URL('requests/server.mjs', import.meta.url), {
    stack,
    endpoint: receiver.url,
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const next = async () => JSON.parse((await lines.next()).value);
  const ask = (line) => child.stdin.write(`${line}\n`) && next();
  const port = await next();
  await load(port, WARM_UP);
  const [before, startedAt] = [await ask('usage'), performance.now()];
  await load(port, count);
  const rate = (count / (performance.now() - startedAt)) * 1000;
  const after = await ask('finish');
  child.stdin.end();
  receiver.close();
  if (receiver.delivered !== (stack === NONE ? 0 : (WARM_UP + count) * 2))
    throw new Error(`${stack} delivered ${receiver.delivered}`);
  return { rate, cpu: (after.cpu - before.cpu) / count, memory: after.memory };
}

printMachine();
const results = await alternate([NONE, PEER, OURS], Number(process.env.ROUNDS ?? 9), run);
const added = (stack) => results[stack].cpu - results[NONE].cpu;
printTable(
  ['Stack', 'Requests a second', 'CPU per request (µs)', 'Added (µs)', 'Peak memory (MiB)'],
  Object.entries(results).map(([stack, { rate, cpu, memory }]) => [
    stack,
    ...[rate, cpu, added(stack), memory].map(Math.round),
  ]),
);
const share = added(OURS) / added(PEER);
const growth = (await run(OURS, REQUESTS * 10)).memory / results[OURS].memory;
printTable(
  ['logferry', 'Measured', 'Target', ''],
  [
    [
      "Added CPU, as a share of the peer's",
      share.toFixed(2),
      'at most 0.33',
      verdict(share <= 1 / 3),
    ],
    [
      'Peak memory at ten times the requests',
      `${growth.toFixed(2)} times`,
      'at most 1.2',
      verdict(growth <= 1.2),
    ],
  ],
);
