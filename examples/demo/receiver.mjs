// Stands in for a collector: takes OTLP over HTTP on loopback, and decodes it with protobufjs.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import protobuf from 'protobufjs';

const schema = protobuf.loadSync(fileURLToPath(new URL('../../proto/logs.proto', import.meta.url)));
const Request = schema.lookupType('otlp.ExportLogsServiceRequest');

export async function startReceiver() {
  const records = [];
  const server = createServer(async (req, res) => {
    const { resourceLogs } = Request.toObject(Request.decode(await buffer(req)), { longs: Number });
    for (const { scopeLogs } of resourceLogs)
      records.push(...scopeLogs.flatMap((scope) => scope.logRecords));
    res.writeHead(200, { 'content-type': 'application/x-protobuf' }).end();
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return { records, url: `http://127.0.0.1:${server.address().port}` };
}
