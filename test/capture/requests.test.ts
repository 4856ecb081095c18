import http from 'node:http';
import { text } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { addContext, withContext } from 'logferry';
import { requestLogger } from 'logferry/http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { range, startRecording, until } from '../support/pipeline.ts';
import { listen } from '../support/receiver.ts';
import { inSpan } from '../support/tracing.ts';
import { underFlag } from './flag.ts';

const [TRACE, SPAN] = ['ab'.repeat(16), 'cd'.repeat(8)];
const UUID = expect.stringMatching(/^[\da-f-]{36}$/);

/** `send` uses one kept-alive socket, and sends its body in two parts. */
async function serve(handler, options = { capture: ['requests'] }) {
  const started = startRecording(options);
  const server = http.createServer((req, res) => handler(req, res, started.log));
  const { port } = await withContext({ region: 'eu' }, () => listen(server));
  const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  async function send(path, headers, more) {
    const req = http.request({
      host: '127.0.0.1',
      port,
      path,
      headers,
      agent,
      method: 'POST',
      ...more,
    });
    const response = new Promise((resolve) => req.on('response', resolve));
    req.write('a', () => setTimeout(() => req.end('b'), 5));
    await text(await response);
    return response;
  }
  return { ...started, send, records: started.recorder.records };
}

it("gives each record its request's id and trace, across the body and on one socket", async () => {
  const { send, records, log } = await serve((req, res, log) => {
    log.info(req.url);
    req.on('data', () => log.info(req.url));
    req.on('end', () => setImmediate(() => (log.info(req.url), res.end())));
    res.on('finish', () => log.info(req.url));
  });
  await send('/given', { 'x-request-id': 'r-1', traceparent: `00-${TRACE}-${SPAN}-01` });
  const { headers } = await send('/bad', { 'x-request-id': 'a b', traceparent: '00-0-0-01' });
  await send('/none');
  log.info('outside');
  const of = (path) =>
    [
      ...new Set(
        records
          .filter(({ message }) => message === path)
          .map((one) => JSON.stringify([one.fields, one.traceId])),
      ),
    ].map((one) => JSON.parse(one));
  expect(of('/given')).toEqual([[{ region: 'eu', req_id: 'r-1' }, TRACE]]);
  for (const path of ['/bad', '/none'])
    expect(of(path)).toEqual([[{ region: 'eu', req_id: UUID }, null]]);
  expect(of('/bad')).not.toEqual(of('/none'));
  expect(of('outside')).toEqual([[{}, null]]);
  expect(records.length).toBeGreaterThanOrEqual(13);
  expect(Object.keys(headers).sort()).toEqual([
    'connection',
    'content-length',
    'date',
    'keep-alive',
  ]);
});

it("gives way to an SDK's span", async () => {
  let ids;
  const { send, records } = await serve(async (_req, res, log) => {
    ids = await inSpan(() => log.info('m'));
    res.end();
  });
  await send('/', { traceparent: `00-${TRACE}-${SPAN}-01` });
  expect(records).toMatchObject([{ ...ids, fields: { req_id: UUID } }]);
});

it.each([
  ['a made id', {}, {}, undefined],
  ["the client's id", {}, { 'x-request-id': 'r-1' }, 'r-1'],
  ['an id of its own', { generateId: () => 'own' }, {}, 'own'],
  ['a header that it does not trust', { idHeader: false }, { 'x-request-id': 'r-1' }, UUID],
])('agrees with requestLogger on %s', async (_, options, headers, id) => {
  const middleware = requestLogger({ ...options, echoId: true });
  const { send, records } = await serve((req, res, log) => {
    log.info('before');
    withContext({ tenant: 't' }, () =>
      middleware(req, res, () => req.resume().on('end', () => (log.info('after'), res.end()))),
    );
  });
  const response = await send('/', headers);
  await until(() => records.length === 3);
  const fields = { req_id: id ?? records[0].fields.req_id, tenant: 't', region: 'eu' };
  expect(records.slice(1)).toMatchObject([{ fields }, { fields }]);
  expect(response.headers['x-request-id']).toEqual(fields.req_id);
});

it("ships morgan's lines in their requests, under the flag", async () => {
  const source = `
    const app = require('express')();
    for (const format of ['dev', 'tiny', 'short', 'combined']) app.use(require('morgan')(format));
    const server = app.listen(0, '127.0.0.1', async () => {
      const url = 'http://127.0.0.1:' + server.address().port;
      await Promise.all(['a', 'b'].map((id) => fetch(url + '/' + id, { headers: { 'x-request-id': id } })));
      server.close();
    });`;
  const ids = async (env) =>
    (await underFlag(source, { env })).records
      .map(({ body, attributes }) => `${/GET \/(\w)/.exec(body)[1]} ${attributes.req_id}`)
      .sort();
  expect(await ids()).toEqual([...Array(4).fill('a a'), ...Array(4).fill('b b')]);
  expect(await ids({ LOGFERRY_CAPTURE_REQUESTS: 'false' })).toContain('a undefined');
});

describe('addContext', () => {
  const signIn = async (userId) => {
    await nextTurn();
    withContext({ step: 'auth' }, () => addContext({ userId }));
  };

  it.each([[['requests']], [[]]])(
    'reaches every later record of its request, and no other (capture: %j)',
    async (capture) => {
      const middleware = requestLogger();
      const handler = (req, res, log) =>
        middleware(req, res, async () => {
          const { url } = req;
          const early = withContext({ job: 1 }, () =>
            nextTurn()
              .then(nextTurn)
              .then(() => log.info({ url }, 'early')),
          );
          log.info({ url }, 'before');
          await signIn(url);
          log.info({ url }, 'after');
          req.log.info({ url }, 'own');
          withContext({ userId: 'inner' }, () => log.info('inner'));
          await early;
          req.resume().on('end', () => res.end());
        });
      const { send, records } = await serve(handler, { capture });
      await Promise.all(range(6).map((i) => send(`/${i}`, {}, i < 3 ? { agent: false } : {})));
      await until(() => records.length === 36);
      const expected = ({ message, fields }) =>
        message === 'before'
          ? undefined
          : message === 'inner'
            ? 'inner'
            : (fields.url ?? fields['url.path']);
      expect(records.map(({ fields }) => fields.userId)).toEqual(records.map(expected));
    },
  );

  it('reaches captured records, but not a line that was printed before it', async () => {
    const { records } = await underFlag(`
      const { addContext, withContext } = require('logferry');
      withContext({}, () => {
        process.stdout.write('INFO before\\n');
        addContext({ userId: 7 });
        console.log('after');
        require('pino')().info('after');
      });`);
    expect(records.map(({ attributes }) => attributes.userId)).toEqual([undefined, 7, 7]);
  });

  it('adds to the innermost withContext, with the values as they are', async () => {
    const { log, recorder } = startRecording();
    await withContext({ a: 1 }, async () => {
      await withContext(
        new (class {
          b = 1;
        })(),
        async () => {
          const fields = { c: 1 };
          await nextTurn().then(() => addContext(fields));
          fields.c = 2;
          log.info('inner');
        },
      );
      log.info('outer');
    });
    expect(recorder.records.map(({ fields }) => fields)).toEqual([{ a: 1, b: 1, c: 1 }, { a: 1 }]);
  });

  it('adds nothing for a visitor who is not there, and says once what is no object', async () => {
    const { ending, records } = await underFlag(`
      const { addContext, withContext } = require('logferry');
      withContext({}, () => {
        [undefined, null].forEach(addContext);
        console.error('quiet so far');
        ['ann', 7].forEach(addContext);
        console.log('m');
      });`);
    expect(records.map(({ attributes }) => attributes)).toEqual([{}, {}]);
    expect(ending.stderr).toMatch(/^quiet so far\nlogferry: addContext takes an object.*\n$/);
  });

  it('says once that it is outside any context, and changes nothing', async () => {
    const { ending, records } = await underFlag(`
      const { addContext } = require('logferry');
      addContext({ a: 1 });
      require('logferry').start({ ndjson: false });
      addContext({ a: 2 });
      console.log('m');`);
    expect(records.map(({ attributes }) => attributes)).toEqual([{}]);
    expect(ending.stderr).toMatch(/^logferry: addContext was called outside.*\n$/);
  });
});
