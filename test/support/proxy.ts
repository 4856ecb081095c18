import http from 'node:http';
import net from 'node:net';
import { listen } from './receiver.ts';

/** A forward proxy that also tunnels. It connects to loopback only. */
export async function startProxy({ refuse = false } = {}) {
  const seen = [];
  const server = http.createServer((req, res) => {
    seen.push(req);
    const { port, pathname } = new URL(req.url);
    const options = {
      host: '127.0.0.1',
      port,
      path: pathname,
      method: req.method,
      headers: req.headers,
    };
    req.pipe(
      http.request(options, (reply) => reply.pipe(res.writeHead(reply.statusCode, reply.headers))),
    );
  });
  server.on('connect', (req, socket) => {
    seen.push(req);
    socket.on('error', () => {});
    if (refuse) return void socket.end('HTTP/1.1 407 Who are you\r\n\r\n');
    const onward = net.connect(Number(req.url.split(':').at(-1)), '127.0.0.1', () => {
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(onward).pipe(socket);
    });
    onward.on('error', () => socket.destroy());
  });
  return { seen, ...(await listen(server)) };
}
