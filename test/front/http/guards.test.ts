// What request logging must not let through, repeat or mix up.
import http from 'node:http';
import { Hono } from 'hono';
import { createLogger, withContext } from 'logferry';
import { honoLogger, requestLogger } from 'logferry/http';
import { expect, it } from 'vitest';
import { lineSink, startRecording, until } from '../../support/pipeline.ts';
import { listen } from '../../support/receiver.ts';

const log = createLogger({ name: 'app' });

async function serving(options, handle) {
  const logRequest = requestLogger(options);
  const server = http.createServer((req, res) => logRequest(req, res, () => handle(req, res)));
  return (await listen(server)).url;
}

it('masks the query of a Location header', async () => {
  const { recorder } = startRecording();
  const url = await serving({ responseHeaders: ['location'] }, (_req, res) =>
    res.writeHead(302, res.setHeader('location', '/back?code=abc&page=2').getHeaders()).end(),
  );
  await fetch(url, { redirect: 'manual' });
  await until(() => recorder.records.length === 1);
  expect(recorder.records[0].fields['http.response.header.location']).toEqual([
    '/back?code=[Redacted]&page=2',
  ]);
});

it('releases a debug record only to the outputs that have not had it', async () => {
  const [verbose, quiet] = [lineSink(), lineSink()];
  startRecording({ ndjson: [{ stream: verbose, level: 'debug' }, { stream: quiet }] });
  const url = await serving({ debugOnFailure: true, message: () => 'failed' }, (_req, res) => {
    log.debug('detail');
    res.writeHead(500).end();
  });
  await fetch(url);
  await until(() => quiet.lines().some(({ msg }) => msg === 'failed'));
  expect([verbose, quiet].map((sink) => sink.lines().map(({ msg }) => msg))).toEqual([
    ['detail', 'failed'],
    ['detail', 'failed'],
  ]);
});

it('gives a request none of the fields of another that it begins within', async () => {
  const { recorder } = startRecording();
  const inner = new Hono().use(honoLogger()).get('/', (c) => (log.info('inside'), c.text('')));
  const url = await serving({}, (_req, res) =>
    withContext({ user: 'ann' }, async () => {
      await inner.request('/', { headers: { 'x-request-id': 'inner' } });
      res.end();
    }),
  );
  await fetch(url);
  expect(recorder.filter({ name: 'app' }).map(({ fields }) => fields)).toEqual([
    { req_id: 'inner' },
  ]);
});
