// An Express app that logs one story for each request, and calls itself twice.
import { once } from 'node:events';
import express from 'express';
import { createLogger, start } from 'logferry';
import { errorLogger, requestLogger } from 'logferry/http';

start({ service: 'shop' });
const db = createLogger({ name: 'db' });

const app = express();
app.use(requestLogger({ debugOnFailure: true }));
app.get('/orders/:id', (req, res) => {
  db.debug({ id: req.params.id }, 'looking up');
  if (req.params.id === '13') throw new Error('the order is corrupt');
  req.thread.log('note', 'order found', { items: 2 });
  res.json({ id: req.params.id });
});
app.use(errorLogger());
app.use((error, req, res, _next) => res.sendStatus(500));

const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
for (const id of [7, 13])
  await fetch(`http://127.0.0.1:${server.address().port}/orders/${id}?token=secret`);
server.close();
