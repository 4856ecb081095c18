// A small Express app. Prints its port, and what it has used for each line that it reads.
import { createRequire } from 'node:module';
import { createInterface } from 'node:readline';
import { STACKS } from '../support/stacks.mjs';
import { peakMemory } from '../support/memory.mjs';

const require = createRequire(import.meta.url);
const settings = JSON.parse(process.argv[2]);

const LOGGING = {
  'no logging': () => ({ finish() {} }),
  'pino-http + instrumentation-pino + sdk-logs'() {
    const { log, finish } = STACKS['pino + instrumentation-pino + sdk-logs']({
      ...settings,
      tuned: true,
    });
    return { middleware: require('pino-http')({ logger: log, quietReqLogger: true }), finish };
  },
  'logferry, OTLP'() {
    const { finish } = STACKS['logferry, OTLP'](settings);
    return { middleware: require('logferry/http').requestLogger(), finish };
  },
};

const { middleware, finish } = LOGGING[settings.stack]();
const app = require('express')();
if (middleware) app.use(middleware);
app.get('/orders/:id', (req, res) => {
  req.log?.info({ orderId: req.params.id }, 'order found');
  res.json({ id: req.params.id, total: 12.5 });
});
const server = app.listen(0, '127.0.0.1', () => console.log(server.address().port));

for await (const line of createInterface(process.stdin)) {
  if (line === 'finish') await finish();
  const { user, system } = process.cpuUsage();
  console.log(JSON.stringify({ cpu: user + system, memory: peakMemory() / 2 ** 20 }));
}
server.close().closeAllConnections();
