import http from 'node:http';
import { text } from 'node:stream/consumers';

/** Sends `count` GET requests over keep-alive sockets. `optionsFor(n)` gives path and headers. */
export async function sendRequests(port, count, sockets, optionsFor) {
  const agent = new http.Agent({ keepAlive: true, maxSockets: sockets });
  const replies = [];
  let next = 0;
  const client = async () => {
    for (let n = next++; n < count; n = next++) {
      const res = await new Promise((resolve, reject) => {
        http.get({ host: '127.0.0.1', port, agent, ...optionsFor(n) }, resolve).on('error', reject);
      });
      replies[n] = { status: res.statusCode, headers: res.headers, body: await text(res) };
    }
  };
  await Promise.all(Array.from({ length: sockets }, client));
  agent.destroy();
  return replies;
}
