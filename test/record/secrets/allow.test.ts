import { createServer } from 'node:http';
import { requestLogger } from 'logferry/http';
import { expect, it } from 'vitest';
import { startRecording, until } from '../../support/pipeline.ts';
import { listen } from '../../support/receiver.ts';
import { CARD, JWT } from './samples.ts';

const HIDDEN = '[Redacted]';

function masked(allow, fields, redact = []) {
  const { log, recorder } = startRecording({ secrets: { allow }, redact });
  log.info(fields, 'm');
  return recorder.records[0].fields;
}

it('keeps a name at any depth and in any case, whatever its value looks like', () => {
  const kept = { pageToken: JWT, a: [{ PAGETOKEN: ['abc'] }], 'b.page_token': 1, parcel: CARD };
  expect(masked(['pageToken', 'parcel'], { ...kept, token: 'abc', note: CARD })).toEqual({
    ...kept,
    token: HIDDEN,
    note: HIDDEN,
  });
});

it('keeps a path only where it leads', () => {
  const fields = (pin) => ({ led: { pin: 13 }, boards: [{ pin: 4 }], user: { pin }, pin });
  expect(masked(['led.pin', 'boards[*].pin'], fields(1234))).toEqual(fields(HIDDEN));
});

it('judges the fields of an allowed object by their own names', () => {
  const fields = (secret) => ({ session: { step: 'pay', token: secret }, 'session.pin': secret });
  expect(masked(['session'], fields('abc'))).toEqual(fields(HIDDEN));
});

it.each([
  '/a?pageToken=abc&code=DE',
  `{"pageToken": "${JWT}"}`,
  'run --pageToken abc',
  '<pageToken>abc</pageToken>',
  'pageToken a1b2c3',
  '┐\n│ (index) │ pageToken │\n│ 0 │ 1234 │\n└',
  'Failed query: select $1\nparams: 7\n    at a',
])('keeps a name in the text %j', (text) => {
  expect(masked([], { text }).text).not.toBe(text);
  expect(masked(['pageToken', 'code', 'params'], { text: `${text} token=abc` })).toEqual({
    text: `${text} token=${HIDDEN}`,
  });
});

it('gives way to redact, in a field and inside an allowed text', () => {
  const fields = { pageToken: 'a', note: 'ssn=1 pin=2', text: 'pageToken=a' };
  expect(masked(['pageToken', 'note'], fields, ['pageToken', 'ssn'])).toEqual({
    pageToken: HIDDEN,
    note: `ssn=${HIDDEN} pin=2`,
    text: `pageToken=${HIDDEN}`,
  });
});

it("holds for a child with a redact of its own, and for a request's query and headers", async () => {
  const { log, recorder } = startRecording({ secrets: { allow: ['pageToken', 'x-page-token'] } });
  log.child({ pageToken: 'a' }, { redact: ['b'] }).info('m');
  const logRequest = requestLogger({ requestHeaders: true });
  const { url } = await listen(createServer((req, res) => logRequest(req, res, () => res.end())));
  await fetch(`${url}/?pageToken=a&token=b&pass=3`, { headers: { 'x-page-token': 'c' } });
  await until(() => recorder.records.length === 2);
  expect(recorder.records.map(({ fields }) => fields)).toMatchObject([
    { pageToken: 'a' },
    {
      'url.query': `pageToken=a&token=${HIDDEN}&pass=3`,
      'http.request.header.x-page-token': ['c'],
    },
  ]);
});
