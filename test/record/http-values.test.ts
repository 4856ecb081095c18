import http from 'node:http';
import axios from 'axios';
import got from 'got';
import ky from 'ky';
import { describe, expect, it } from 'vitest';
import { capture } from '../support/pipeline.ts';
import { listen } from '../support/receiver.ts';

const HIDDEN = '[Redacted]';
const redact = ['token', 'password'];

async function serving(body, onRequest = () => {}) {
  const server = http.createServer((req, res) => {
    onRequest(req, res);
    if (body === undefined) return req.socket.destroy();
    res.writeHead(422, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  return (await listen(server)).url;
}

const json = { password: 'CANARY' };
const headers = { 'x-private': 'CANARY' };
const CLIENTS = {
  axios: (url) => axios.post(url, json, { headers, proxy: false }),
  'axios, for bytes': (url) =>
    axios.post(url, json, { headers, proxy: false, responseType: 'arraybuffer' }),
  'axios over fetch': (url) => axios.post(url, json, { headers, adapter: 'fetch' }),
  got: (url) => got.post(url, { json, headers, retry: { limit: 0 } }),
  ky: (url) => ky.post(url, { json, headers, retry: 0 }),
};

it.each(['axios', 'got'])("masks the password in the URL of %s's error, unasked", async (name) => {
  const url = await serving(undefined);
  const error = await CLIENTS[name](url.replace('//', '//ann:CANARY@')).catch((thrown) => thrown);
  const { line } = await capture((log) => log.error(error));
  expect(line.err.url).toMatch(url.replace('//', `//ann:${HIDDEN}@`));
});

describe.each(Object.entries(CLIENTS))('an error of %s', (_, post) => {
  const logged = async (url, options) => {
    const error = await post(url).catch((thrown) => thrown);
    return capture((log) => log.error(error), options);
  };

  it('shows the exchange, and not the insides of the request', async () => {
    const url = `${await serving({ reason: 'no stock' })}/orders?a=1`;
    const { line, text } = await logged(url);
    expect(line.err).toMatchObject({ method: 'POST', url, status: 422 });
    expect(JSON.stringify(line.err.responseBody)).toContain('no stock');
    expect(text).not.toContain('CANARY');
  });

  it('shows the request that got no answer', async () => {
    const url = `${await serving(undefined)}/orders`;
    const { line, text } = await logged(url);
    expect(line.err).toMatchObject({ method: 'POST', url });
    expect(text).not.toContain('CANARY');
  });

  it('has its answer cut, and redacted like its URL', async () => {
    const url = await serving({ token: 'CANARY', text: 'x'.repeat(100_000) });
    const { line, text } = await logged(`${url}/?token=CANARY`, { redact });
    const answer = JSON.stringify(line.err.responseBody);
    expect(answer.length).toBeLessThan(4200);
    expect(answer).toMatch(/Redacted.*xxx.*Truncated/);
    expect(text).not.toContain('CANARY');
  });
});

it("keeps the request and the response of an error that is no client's", async () => {
  const own = { request: { method: 'GET', url: '/a', id: 1 }, options: { a: 1 }, data: 2 };
  const { line } = await capture((log) => log.error(Object.assign(new Error('e'), own)));
  expect(line.err).toMatchObject(own);
});

it("shows a fetch response's status and URL, and leaves its body unread", async () => {
  const url = `${await serving({ a: 1 })}/a`;
  const res = await fetch(url);
  const { line } = await capture((log) => log.info({ res }, 'm'));
  expect(line.res).toEqual({ status: 422, statusText: expect.any(String), url });
  expect(await res.json()).toEqual({ a: 1 });
});

it("redacts a request's query and raw headers, however it is logged", async () => {
  const { lines, text } = await capture(
    async (log) => {
      const url = await serving({}, (req, res) => {
        log.info({ req }, 'whole');
        log.info({ req: { ...req } }, 'spread');
        log.info({ ...req }, 'spread at the top');
        log.info({ res: { ...res } }, 'reached through the response');
      });
      await fetch(`${url}/a?token=CANARY&b=1`, { headers: { Token: 'CANARY' } });
    },
    { redact },
  );
  expect(lines[0].req.url).toBe(`/a?token=${HIDDEN}&b=1`);
  expect(lines[1].req.rawHeaders.join()).toContain(`Token,${HIDDEN}`);
  expect(text).not.toContain('CANARY');
});

it('redacts a URL object, and a body that is JSON or a form', async () => {
  const db = new URL('postgres://app:CANARY@db/shop?token=CANARY&ssl=1');
  const { line } = await capture(
    (log) =>
      log.info(
        { db, body: JSON.stringify(json), data: 'a=1&password=CANARY', note: 'token=1' },
        'to %s',
        db,
      ),
    { redact },
  );
  const masked = `postgres://app:${HIDDEN}@db/shop?token=${HIDDEN}&ssl=1`;
  expect(line).toMatchObject({
    msg: `to ${masked}`,
    db: masked,
    body: JSON.stringify({ password: HIDDEN }),
    data: `a=1&password=${HIDDEN}`,
    note: 'token=1',
  });
});
