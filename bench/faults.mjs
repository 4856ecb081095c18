// The share of records that each stack delivers through each fault, on default settings.
import { runToEnd, SCENARIOS } from './faults/scenarios.mjs';
import {
  inTempFolder,
  launch,
  measure,
  printMachine,
  printTable,
  verdict,
} from './support/harness.mjs';
import { startReceiver } from './support/receiver.mjs';

const PEERS = [
  'sdk-logs',
  'pino + instrumentation-pino + sdk-logs',
  'pino + pino-opentelemetry-transport',
];
const MEMORY_BOUND = 64 * 2 ** 20 + 100e6;

async function shareDelivered(stack, scenario) {
  const { records, drive = runToEnd } = SCENARIOS[scenario];
  const receiver = await startReceiver({ distinct: true });
  await inTempFolder((folder) => {
    const settings = { stack, scenario, endpoint: receiver.url, folder };
    const start = (more) =>
      launch(new URL('faults/contender.mjs', import.meta.url), { ...settings, ...more }, 'ignore');
    return drive(start, receiver);
  });
  receiver.close();
  return receiver.delivered / records;
}

printMachine();
const rows = [];
for (const [scenario, { spool }] of Object.entries(SCENARIOS)) {
  const shares = [];
  for (const stack of [spool ? 'logferry, OTLP with spool' : 'logferry, OTLP', ...PEERS]) {
    console.error(`${scenario}: ${stack}`);
    shares.push(await shareDelivered(stack, scenario));
  }
  // Rounded down, so that 100% means every record.
  rows.push([
    scenario,
    ...shares.map((share) => `${Math.floor(share * 1000) / 10}%`),
    verdict(shares[0] === 1),
  ]);
}
printTable(['Fault', 'logferry', ...PEERS, ''], rows);

const receiver = await startReceiver();
receiver.status = 503;
const { accepted, queued, dropped, peakBytes } = await measure(
  new URL('faults/outage-memory.mjs', import.meta.url),
  { endpoint: receiver.url },
  'ignore',
);
receiver.close();
const megabytes = (bytes) => Math.round(bytes / 1e6);
printTable(
  ['Logged in an outage', 'Queued', 'Counted as dropped', 'Peak memory (MB)', 'Bound (MB)', ''],
  [
    [
      accepted,
      queued,
      dropped,
      megabytes(peakBytes),
      megabytes(MEMORY_BOUND),
      verdict(peakBytes <= MEMORY_BOUND),
    ],
  ],
);
