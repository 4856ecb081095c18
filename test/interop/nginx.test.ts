// The panel behind Debian's nginx on the same machine, where every visitor comes from loopback.
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { createPanel } from 'logferry/panel';
import { expect, it } from 'vitest';
import { fileWith, ndjson, record } from '../cli/command.ts';
import { serve } from '../panel/serving.ts';
import { tempFolder } from '../support/process.ts';
import { freePorts, listen } from '../support/receiver.ts';
import { runServer } from './servers.ts';

const LOCATIONS = {
  bare: '',
  debian: 'include /etc/nginx/proxy_params;',
  address: 'proxy_set_header X-Real-IP $remote_addr;',
};

/** Resolves to a function that asks for the records through one of the locations. */
async function behindNginx(upstream) {
  const [[port], folder] = [await freePorts(1), tempFolder()];
  const locations = Object.entries(LOCATIONS).map(
    ([name, settings]) => `location /${name}/ { proxy_pass ${upstream}/; ${settings} }`,
  );
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${folder}/${kind};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid ${folder}/pid; error_log stderr notice; events {}
     http { access_log off; ${temporary.join(' ')}
       server { listen 127.0.0.1:${port}; ${locations.join(' ')} } }`,
  );
  await runServer('nginx', ['-e', 'stderr', '-p', folder, '-c', 'nginx.conf'], 'getrlimit');
  return (location, headers) => fetch(`http://127.0.0.1:${port}/${location}/api/logs`, { headers });
}

const logs = () => fileWith(ndjson([record()]));
const statuses = (ask, headers) =>
  Promise.all(Object.keys(LOCATIONS).map(async (name) => (await ask(name, headers)).status));

it('refuses what nginx marks as forwarded, and cannot tell a bare proxy_pass', async () => {
  const ask = await behindNginx((await serve([logs()], null)).url);
  expect(await statuses(ask)).toEqual([200, 403, 403]);
  expect((await (await ask('debian')).json()).message).toMatch(/proxy.*--token.*authorize/);
});

it('asks every visitor for the token', async () => {
  const ask = await behindNginx((await serve([logs(), '--token', 'open'], null)).url);
  expect(await statuses(ask)).toEqual([401, 401, 401]);
  expect(await statuses(ask, { authorization: 'Bearer open' })).toEqual([200, 200, 200]);
});

it('leaves the check to a proxy whose host is allowed', async () => {
  const ask = await behindNginx((await serve([logs(), '--allow-host', 'logs.test'], null)).url);
  expect(await statuses(ask)).toEqual([200, 200, 200]);
});

it('asks authorize of every visitor to a mounted panel', async () => {
  const panel = createPanel({ logs: logs(), authorize: (req) => req.headers.user === 'admin' });
  const ask = await behindNginx((await listen(createServer(panel))).url);
  expect(await statuses(ask)).toEqual([403, 403, 403]);
  expect(await statuses(ask, { user: 'admin' })).toEqual([200, 200, 200]);
});
