import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { PRELOAD, underFlag as run } from '../capture/flag.ts';
import { readLines, tempFolder, writeScript } from '../support/process.ts';

const TOKEN = ['Bearer', 'abcDEF123456abcDEF123456'].join(' ');
const APP = `
  const pino = require('pino');
  const { logs } = require('@opentelemetry/api');
  console.log('from console ${TOKEN}');
  pino({ base: null, timestamp: false }, pino.destination({ sync: true })).info('from pino');
  logs.getLogger('api').emit({ body: 'from the API' });`;

it.each([
  ['--import', PRELOAD],
  ['-r', ['-r', 'logferry/register']],
  ['NODE_OPTIONS', [], { NODE_OPTIONS: PRELOAD.join(' ') }],
  ['both', [...PRELOAD, '-r', 'logferry/register']],
])(
  'ships through %s, with secrets masked, and prints what the app would',
  async (_, flags, env) => {
    const source = `${APP} process.exit(3);`;
    const [plain, { ending, bodies }] = [
      await run(source, { flags: [] }),
      await run(source, { flags, env }),
    ];
    expect(ending).toEqual(plain.ending);
    expect(bodies).toEqual(['from console Bearer [Redacted]', 'from pino', 'from the API']);
  },
);

it.each([
  ['LOGFERRY_CAPTURE_CONSOLE', ['from pino']],
  ['LOGFERRY_CAPTURE_PINO', ['from console Bearer [Redacted]']],
  ['LOGFERRY_SECRETS', [`from console ${TOKEN}`, 'from pino']],
])('is turned off in part by %s', async (name, expected) => {
  const { bodies } = await run(APP, { env: { [name]: 'false' } });
  expect(bodies).toEqual([...expected, 'from the API']);
});

it("ships a crash without printing it again, and still prints the app's own logferry lines", async () => {
  const { ending, bodies } = await run(`
    require('logferry').createLogger().info('own');
    throw new Error('crash');`);
  expect(bodies).toEqual(['own', 'crash']);
  expect([ending.code, JSON.parse(ending.stdout).msg]).toEqual([1, 'own']);
});

it.each([
  ['{}', ['after Bearer [Redacted]']],
  ['{ capture: ["console"], secrets: false }', [`after ${TOKEN}`]],
  ['{ capture: [] }', []],
])("gives way to the app's own start(%s)", async (options, expected) => {
  const { ending, records } = await run(`
    console.log('before');
    require('logferry').start({ service: 'own', ...${options} });
    console.log('after ${TOKEN}');`);
  const of = (isOwn) =>
    records.filter(({ resource }) => (resource['service.name'] === 'own') === isOwn);
  expect([of(false), of(true)].map((some) => some.map(({ body }) => body))).toEqual([
    ['before'],
    expected,
  ]);
  expect(ending).toMatchObject({ stdout: `before\nafter ${TOKEN}\n`, stderr: '' });
});

it("captures a worker's console, but not what a pino transport prints", async () => {
  const target = writeScript(
    `const { Writable } = require('node:stream');
    module.exports = () => new Writable({ write: (line, _, next) => (console.log('printed'), next()) });`,
    'transport.cjs',
  );
  const { bodies } = await run(
    `const { Worker, isMainThread } = require('node:worker_threads');
    if (isMainThread) {
      require('pino')({ transport: { target: ${JSON.stringify(target)} } }).info('main');
      new Worker(__filename);
    } else console.log('worker');`,
    // A transport listens for `beforeExit`, so a batch that the timer had sent might be sent again.
    { flags: ['-r', 'logferry/register'], env: { OTEL_BLRP_SCHEDULE_DELAY: '600000' } },
  );
  expect(bodies.sort()).toEqual(['main', 'worker']);
});

it("with nowhere to ship to, leaves the logs API to the app's own SDK", async () => {
  const { ending } = await run(
    `const { logs } = require('@opentelemetry/api');
    logs.setGlobalLoggerProvider({ getLogger: () => ({ emit: ({ body }) => console.log(body) }) });
    logs.getLogger('api').emit({ body: 'own' });`,
    { env: { OTEL_EXPORTER_OTLP_ENDPOINT: '' } },
  );
  expect(ending).toMatchObject({ code: 0, stdout: 'own\n', stderr: '' });
});

const withOptions = (options, source = `console.log({ pin: 1, a: 2 }); console.debug('low');`) =>
  run(source, {
    env: { LOGFERRY_OPTIONS: typeof options === 'string' ? options : JSON.stringify(options) },
  });
const REDACTED = "{ pin: '[Redacted]', a: 2 }";

it.each([
  ['JSON', (json) => json],
  ['a file', (json, path) => (writeFileSync(path, json), path)],
  ['a UTF-16 file', (json, path) => (writeFileSync(path, `\ufeff${json}\r\n`, 'utf16le'), path)],
])('takes options from LOGFERRY_OPTIONS as %s', async (_, give) => {
  const folder = tempFolder();
  const options = {
    redact: ['pin'],
    levels: { console: 'info' },
    ndjson: { path: `${folder}/a.log` },
  };
  const { ending, bodies } = await withOptions(give(JSON.stringify(options), `${folder}/o.json`));
  expect([bodies, ending.stderr]).toEqual([[REDACTED], '']);
  expect(readLines(`${folder}/a.log`)).toMatchObject([{ msg: REDACTED }]);
});

it('lets code beat LOGFERRY_OPTIONS, one setting at a time', async () => {
  const { records } = await withOptions(
    { service: 'variable', redact: ['pin'], otlp: { flatten: true } },
    `require('logferry').start({ service: 'code', otlp: { compression: 'gzip' } });
    console.log({ user: { pin: 1 } });`,
  );
  expect(records).toMatchObject([
    { resource: { 'service.name': 'code' }, attributes: { 'user.pin': '[Redacted]' } },
  ]);
});

it.each([
  [{ levle: 'warn' }, 'levle in LOGFERRY_OPTIONS is ignored: levle is not an option'],
  [{ level: 'loud' }, 'level in LOGFERRY_OPTIONS is ignored: level must be'],
  [{ otlp: { spol: 'a' } }, 'otlp.spol in LOGFERRY_OPTIONS is ignored'],
  [{ capture: ['consol'] }, 'capture[0] in LOGFERRY_OPTIONS is ignored'],
  [{ redact: [7, 'pin'] }, 'redact[0] in LOGFERRY_OPTIONS is ignored'],
  [{ ndjson: { path: '/dev/null/a' } }, 'ndjson in LOGFERRY_OPTIONS is ignored: cannot open'],
])('names the mistake in %j, and keeps the other options', async (options, said) => {
  const { ending, bodies } = await withOptions({ redact: ['pin'], ...options });
  expect([ending.code, bodies]).toEqual([0, [REDACTED, 'low']]);
  expect(ending.stderr.split('\n')).toEqual([expect.stringContaining(said), '']);
});

it.each([
  ['{"otlp": {"headers": CANARY}}', 'it is not valid JSON'],
  ['[]', 'it must hold an object'],
  ['missing.json', 'cannot read missing.json: ENOENT'],
  ['token=CANARY', 'cannot read the file that it names'],
])('goes on without a LOGFERRY_OPTIONS of %s', async (value, said) => {
  const { ending, bodies } = await withOptions(value);
  expect([ending.code, bodies.length]).toEqual([0, 2]);
  expect(ending.stderr).toContain(`LOGFERRY_OPTIONS is ignored: ${said}`);
  expect(ending.stderr).not.toContain('CANARY');
});

it("still throws for a mistake in the app's own options", async () => {
  const { ending } = await withOptions(
    { level: 'warn' },
    `require('logferry').start({ level: 'loud' });`,
  );
  expect([ending.code, ending.stderr]).toEqual([1, expect.stringContaining('level must be')]);
  expect(ending.stderr).not.toContain('LOGFERRY_OPTIONS');
});

it('leaves a LOG_LEVEL that it does not know to the app', async () => {
  const { ending, bodies } = await run(`console.log('a');`, { env: { LOG_LEVEL: 'verbose' } });
  expect([ending.stderr, bodies]).toEqual(['', ['a']]);
});

it('says where records go and how many came, under OTEL_LOG_LEVEL=info', async () => {
  const env = { OTEL_LOG_LEVEL: 'info', OTEL_SERVICE_NAME: 'shop' };
  const { ending, url, bodies } = await run(
    `${APP} process.stdout.write('WARN a\\nWARN b\\nc\\n');`,
    { env },
  );
  expect(bodies).toHaveLength(5);
  expect(ending.stderr.split('\n')).toEqual([
    `logferry: records of the service "shop" go to ${url}/v1/logs over http/protobuf; capturing console, stdio, pino, requests`,
    "logferry: 5 records: 1 from console, 2 from stdio, 1 from pino, 1 from logferry's loggers, its adapters and the logs API; 1 line passed over",
    '',
  ]);
});

it.each([
  ['under the flag, with an env of its own', PRELOAD, '', '{ env: {} }'],
  ['under the flag, with an execArgv of its own', PRELOAD, '', '{ execArgv: [], env: {} }'],
  ['after start, with an env of its own', [], 'logferry.start();', '{ env: {} }'],
])("gives a Worker the main thread's variables %s", async (_, flags, setUp, options) => {
  const { ending, records } = await run(
    `const { Worker, isMainThread } = require('node:worker_threads');
    const logferry = require('logferry');
    if (isMainThread) { ${setUp} new Worker(__filename, ${options}); }
    else logferry.createLogger().info({ ssn: 'CANARY', password: 'CANARY' }, 'm');`,
    { flags, env: { LOGFERRY_OPTIONS: '{"redact":["ssn"]}', LOGFERRY_SECRETS: 'true' } },
  );
  const hidden = { ssn: '[Redacted]', password: '[Redacted]' };
  expect([records, JSON.parse(ending.stdout)]).toMatchObject([[{ attributes: hidden }], hidden]);
});
