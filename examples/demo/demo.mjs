// Sends requests to a traced service, and shows each ndjson line beside its OTLP record.
import { once } from 'node:events';
import { start } from 'logferry';
import { startReceiver } from './receiver.mjs';
import { service } from './service.mjs';

const receiver = await startReceiver();
const lines = [];
const pipeline = start({
  service: 'checkout',
  redact: ['card'],
  ndjson: { stream: { write: (line) => lines.push(line) } },
  otlp: { endpoint: receiver.url, protocol: 'http/protobuf', compression: 'none', proxy: false },
});

await once(service.listen(0, '127.0.0.1'), 'listening');
for (const id of [7, 8]) {
  await fetch(`http://127.0.0.1:${service.address().port}/orders/${id}`, { method: 'POST' });
}
service.close();
await pipeline.shutdown();

let matching = 0;
receiver.records.forEach(({ severityNumber, body, attributes, traceId }, i) => {
  const pairs = attributes.map(({ key, value }) => `${key}=${Object.values(value)[0]}`).join(' ');
  const trace = Buffer.from(traceId).toString('hex');
  if (trace === JSON.parse(lines[i]).trace_id) matching++;
  console.log(
    `ndjson  ${lines[i]}OTLP    severity=${severityNumber} body=${body.stringValue} ${pairs} trace_id=${trace}\n`,
  );
});
console.log(`${matching} of ${lines.length} lines arrived over OTLP with the same trace id.`);

if (process.argv.includes('--panel')) await import('./panel.mjs');
