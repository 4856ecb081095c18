// `npm run demo -- --panel`: steady traffic from the shop, shipped over OTLP to `logferry serve`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { start } from 'logferry';
import { busyService } from './service.mjs';

const dir = mkdtempSync(join(tmpdir(), 'logferry-demo-'));
const command = fileURLToPath(new URL('../../dist/cli.mjs', import.meta.url));
const panel = spawn(
  process.execPath,
  [command, 'serve', '--dir', dir, '--port', '0', '--max', 'error=8'],
  { stdio: ['ignore', 'pipe', 'inherit'] },
);
process.on('exit', () => {
  panel.kill('SIGKILL');
  rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit());
const [endpoint] = /http:\/\/[\d.:]+/.exec(await once(panel.stdout, 'data'));

start({
  service: 'checkout',
  redact: ['card'],
  ndjson: false,
  exitHooks: false,
  otlp: { endpoint, protocol: 'http/protobuf', proxy: false, batch: { delay: 200 } },
});
await once(busyService.listen(0, '127.0.0.1'), 'listening');
console.log(`\nThe panel is at ${endpoint}/ with live traffic. Ctrl-C stops it.`);

for (let id = 9; ; id++) {
  await fetch(`http://127.0.0.1:${busyService.address().port}/orders/${id}`, { method: 'POST' });
  await sleep(Math.random() * (250 + 200 * Math.sin(Date.now() / 6000)));
}
