import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { range, startRecording } from '../../support/pipeline.ts';
import { armor, CARD, GITHUB, JWT, KEYS } from './samples.ts';

const HIDDEN = '[Redacted]';

function scanning(secrets = true) {
  const { log, messages, pipeline } = startRecording({ secrets });
  const mask = (text) => (log.info(text), messages().at(-1));
  const counts = () =>
    Object.fromEntries(Object.entries(pipeline.stats().masked).filter(([, count]) => count > 0));
  return { mask, counts };
}

it.each(KEYS)('masks and counts the key %s', (key) => {
  const { mask, counts } = scanning();
  expect([mask(`with (${key}), too`), counts()]).toEqual([`with (${HIDDEN}), too`, { api_key: 1 }]);
});

it.each([
  ['\x1b[36mpassword\x1b[0m=abc n=1', `password=${HIDDEN} n=1`],
  ['\x1b[2mtoken=\x1b[0mabc', `token=${HIDDEN}`],
  [inspect({ password: 'abc', n: 1 }, { colors: true }), `{ password: '${HIDDEN}', n: 1 }`],
  ['\x1b[01;31m\x1b[Kpassword\x1b(B\x1b[m\x1b[K=abc', `password=${HIDDEN}`],
  [`got \x1b[1;32m${GITHUB}\x1b[0m`, `got ${HIDDEN}`],
])('masks %j without its colours', (text, masked) => {
  const { mask, counts } = scanning();
  expect([mask(text), Object.values(counts())]).toEqual([masked, [1]]);
});

it.each([`${'a1'.repeat(16)}:X`, `${GITHUB}:sunshine`])(
  'masks both parts of the login %s',
  (login) => {
    expect(scanning().mask(`https://${login}@host`)).toBe(`https://${HIDDEN}:${HIDDEN}@host`);
  },
);

it('leaves JSON valid when a secret in it is no string', () => {
  const { mask } = scanning();
  const json = JSON.stringify({ pin: 1234, credentials: { a: ['}', 1] }, token: null, n: 1 });
  const masked = { pin: HIDDEN, credentials: HIDDEN, token: null, n: 1 };
  expect(mask('{"tokens":["a"],"myTokens":{"n":1,"a":"b"}}')).toBe(
    `{"tokens":"${HIDDEN}","myTokens":"${HIDDEN}"}`,
  );
  expect(JSON.parse(mask(json))).toEqual(masked);
  expect(JSON.parse(JSON.parse(mask(JSON.stringify(json))))).toEqual(masked);
});

it('leaves ids, hashes, UUIDs and epoch times', () => {
  const { mask, counts } = scanning();
  for (const i of range(1000)) {
    const hash = (encoding) => createHash('sha256').update(String(i)).digest(encoding);
    const uuid = hash('hex').replace(/(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5');
    const time = 1_790_000_000_000 + i;
    const text = `${hash('hex')} ${hash('base64')} ${uuid} ${time} ${time}123 ${time}123456`;
    expect(mask(text)).toBe(text);
  }
  expect(counts()).toEqual({});
});

it('finds a secret whatever stands around it', async () => {
  const { mask } = scanning();
  const secret = fc.constantFrom(JWT, CARD, ...KEYS);
  const property = fc.property(fc.string(), secret, fc.string(), (before, found, after) => {
    expect(mask(`${before} ${found} ${after}`)).not.toContain(found);
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});

it("adds the user's patterns, whatever their flags", () => {
  const { mask, counts } = scanning({ patterns: [/acme_\d+/iy, /(?<=ssn )\d{3}/, /z*/u] });
  expect(mask(`ACME_1 acme_2 😀 ssn 123 ${GITHUB}`)).toBe(
    `${HIDDEN} ${HIDDEN} 😀 ssn ${HIDDEN} ${HIDDEN}`,
  );
  expect(counts()).toEqual({ pattern: 3, api_key: 1 });
});

// A scan that is not linear would take minutes on each, and so meet the test's time limit.
it.each([
  'eyJ',
  'eyJaaaaaaaa.',
  'sk-',
  'Bearer ',
  '4111 ',
  '4',
  '://a:',
  '://a:@',
  'a=',
  'a%3D',
  '"',
  '\\',
  'token: a ',
  '\ntoken: a',
  'cookie: a',
  '"token":[',
  '"token":x',
  armor('BEGIN', 'PRIVATE'),
  '"tokens":[',
  'token=>/app/',
  'authorization: a b="',
  '--token ',
  ' -u a:',
  '<a>b',
  '<a><![CDATA[',
  '<a ',
  "password '",
  'key: ',
  '/bot12345:',
  'mysql -a ',
  '-a form-data; name="a"\r\n',
  '://' + 'a'.repeat(17),
  'A_KEY=',
  '"A_KEY":[',
  `mysql "-a' `,
  '-a form-data; name="pin"',
  '\x1b[1;',
  '\x1b[0mtoken=',
  '(pin) values (',
  '(a) values (?,',
  'Key (pin)=(',
  'Key (a)=(',
  "'a' for key 'a' ",
  'select $1 params: [',
  '\nparams: ',
  'token ',
  'token a1',
  "['a', ",
  'pin: A { ',
  "pin: '' +\n ",
  "┐\n│ pin │\n│ '",
  '┐\n│',
  'curl -u a',
  'a'.repeat(1e5) + '=',
])('gets through a megabyte of %j', (piece) => {
  const text = `start ${piece.repeat(1e6 / piece.length)} @ ${GITHUB}`;
  expect(scanning().mask(text)).toMatch(/^start /);
});
