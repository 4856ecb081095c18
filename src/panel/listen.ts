import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { isLoopback } from './access.js';
import { panelHandler, type PanelParts } from './handler.js';

export async function listen(parts: PanelParts, port: number, host = '127.0.0.1'): Promise<Server> {
  if (!isLoopback(host) && !parts.token)
    throw new Error(`logferry: listening on ${host} needs a token`);
  const server = createServer({ requestTimeout: 60_000 }, panelHandler(parts));
  server.maxConnections = 1024;
  await once(server.listen(port, host), 'listening');
  return server;
}
