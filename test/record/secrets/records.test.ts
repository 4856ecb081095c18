import { spawnSync } from 'node:child_process';
import { createLogger, start, withContext } from 'logferry';
import { expect, it } from 'vitest';
import { capture, startRecording, stubEnv } from '../../support/pipeline.ts';
import { runScript, tempFolder } from '../../support/process.ts';
import { GITHUB, JWT } from './samples.ts';

const HIDDEN = '[Redacted]';

function fieldsOf(names) {
  const { log, recorder } = startRecording({ secrets: true });
  log.info(Object.fromEntries(names.split(/\s+/).map((name) => [name, 'v'])), 'm');
  return Object.entries(recorder.records[0].fields);
}

it('masks the values under secret names', () => {
  const fields = fieldsOf(`password newPassword DB_PASS passwordHash x-api-key apiKey APIKey
    accessToken refresh_tokens client_secret AWS_SECRET_ACCESS_KEY Authorization set-cookie auth
    privateKey http.request.header.cookie sessionId pin cvv cardNumber credentials`);
  expect(fields.filter(([, value]) => value !== HIDDEN)).toEqual([]);
});

it('leaves the values under names that only look so', () => {
  const fields = fieldsOf(`tokenCount
    token_type tokenizer sortKey sort_key key cacheKey publicKey author authorized passed compass
    hasPassword passwordChangedAt secretName secretary session.id shipping code authMethod`);
  expect(fields.filter(([, value]) => value === HIDDEN)).toEqual([]);
});

const S = 'Zq8' + 'vLm3Xw9Tk2';
const masked = (fields, options = { secrets: true }) => {
  const { log, recorder } = startRecording(options);
  log.info(fields, 'm');
  return recorder.records[0].fields;
};

it.each([
  (s) => ({ cache: { [`https://a/b?api_key=${s}`]: 'hit' }, [`token=${s}`]: 1 }),
  (s) => ({ tokens: { access: s, type: 'Bearer', left: 3 }, userTokens: s, a: { tokens: [s] } }),
  (s) => ({
    headers: [
      ['x-api-key', s],
      ['accept', 'a'],
    ],
    columns: ['password', 'email'],
  }),
  (s) => ({
    headers: [
      { name: 'Authorization', value: s },
      { name: 'Accept', value: 'a' },
    ],
  }),
  (s) => ({ env: [{ Value: s, Key: 'DB_PASSWORD' }], metric: { name: 'auth', value: 3 } }),
  (s) => ({ spawnargs: ['--token', s, '--auth', '--user', 'ann'] }),
  (s) => ({ AZURE_STORAGE_KEY: s, env: [{ name: 'APP_KEY', value: s }] }),
  () => ({ ORDER_KEY: 42, QUEUE_KEY: 'jobs', CACHE_KEY: S, STRIPE_PUBLISHABLE_KEY: S }),
  () => ({ path: 'mysql', spawnargs: ['-u', 'root', '-p', 'shop'], args: ['mkdir', '-p', 'a'] }),
  () => ({ output_tokens: 12, tokens: { input: 3 }, 'x-ratelimit-remaining-tokens': '1500' }),
  () => ({ hasPassword: true, token: null, secret: false }),
])('masks the secret and nothing else in %s', (fields) => {
  expect(masked(fields(S))).toEqual(fields(HIDDEN));
});

it('hides the arguments of a failed command that has a password among them', () => {
  const env = { PATH: tempFolder() };
  const { error } = spawnSync('redis-cli', ['-a', S, 'ping'], { env });
  expect(masked({ err: error, argv: ['mysql', '-e', 'SELECT 1;', `-p${S}`] })).toMatchObject({
    err: { code: 'ENOENT', spawnargs: HIDDEN },
    argv: HIDDEN,
  });
});

it('hides a part of a multipart body that redact names', async () => {
  const form = new FormData();
  form.append('email', S);
  form.append('note', 'kept');
  const body = await new Response(form).text();
  expect(masked({ body }, { redact: ['email'] })).toEqual({ body: body.replace(S, HIDDEN) });
});

it('hides even a boolean or null that redact names', () => {
  expect(
    masked({ token: null, a: { pin: true } }, { secrets: true, redact: ['token', 'a.pin'] }),
  ).toEqual({ token: HIDDEN, a: { pin: HIDDEN } });
});

it.each([{ secrets: true }, { redact: ['password'] }])(
  'masks a Redis login under %j',
  (options) => {
    const argsOf = (name, ...args) => {
      const err = Object.assign(new Error('WRONGPASS'), { command: { name, args } });
      return masked({ err }, options).err.command.args;
    };
    expect([argsOf('auth', S), argsOf('hello', '3', 'AUTH', 'ann', S)]).toEqual([HIDDEN, HIDDEN]);
    expect([argsOf('get', 'auth'), argsOf('hello', '3')]).toEqual([['auth'], ['3']]);
  },
);

it('masks wherever a text is logged, before every output', async () => {
  const early = createLogger({ name: 'early', note: GITHUB });
  const refuse = () => {
    throw new Error(GITHUB);
  };
  const { text, requests, lines } = await capture(
    (log, pipeline) => {
      early.info('made before start');
      log.info('%s %j', GITHUB, [GITHUB]);
      log.info({ msg: GITHUB });
      log.error(new Error(GITHUB, { cause: new Error(JWT) }));
      log.info({ deep: [new Set([Symbol(GITHUB)])], thrown: { toJSON: refuse } }, 'm');
      log.info({ byToken: { [GITHUB]: 1, [JWT]: 2 }, map: new Map([[JWT, 1]]) }, 'keys');
      log.tag(GITHUB).info('tag');
      withContext({ note: GITHUB }, () => log.info('context'));
      pipeline.provider
        .getLogger('api')
        .emit({ eventName: `used ${GITHUB}`, body: { a: JWT }, attributes: { b: [GITHUB] } });
    },
    { secrets: true },
  );
  expect(lines.map((line) => JSON.stringify(line).includes(HIDDEN))).toEqual(Array(9).fill(true));
  const all = text + Buffer.concat(requests.map(({ body }) => body));
  expect([all.includes(GITHUB), all.includes(JWT)]).toEqual([false, false]);
});

it.each([
  [{}, undefined, GITHUB],
  [{}, 'true', HIDDEN],
  [{ secrets: false }, 'true', GITHUB],
  [{ secrets: {} }, 'false', HIDDEN],
])('follows the option %j over LOGFERRY_SECRETS=%s', (options, variable, message) => {
  stubEnv({ LOGFERRY_SECRETS: variable });
  const { log, messages } = startRecording(options);
  log.info(GITHUB);
  expect(messages()).toEqual([message]);
});

it('masks what is printed before start', async () => {
  const { stdout } = await runScript(
    `import { createLogger } from 'logferry'; createLogger().info({ token: 1 }, '${GITHUB}');`,
    { env: { LOGFERRY_SECRETS: 'true' } },
  );
  expect(JSON.parse(stdout)).toMatchObject({ msg: HIDDEN, token: HIDDEN });
});

it.each([
  ['yes', 'secrets must be'],
  [{ patterns: ['a'] }, 'secrets.patterns[0] must be a regular expression'],
  [{ allow: ['a..b'] }, 'secrets.allow[0] must be a key name or a dotted path'],
  [{ pattern: [] }, 'secrets.pattern is not an option'],
])('refuses secrets: %j', (secrets, message) => {
  expect(() => start({ secrets })).toThrow(message);
});
