// One call gives one record, however many of the captures see it.
import { expect, it } from 'vitest';
import { underFlag } from './flag.ts';

const WINSTON = `const winston = require('winston'); const { Console } = winston.transports;`;
const OURS = `new (require('logferry/winston').LogferryTransport)()`;
const instrumented = (name, Class) =>
  `new (require('@opentelemetry/instrumentation-${name}').${Class}Instrumentation)();`;
const pinoTo = (destination) => `const log = require('pino')({}, ${destination});`;

it.each([
  ['pino on the stream', 'pino', pinoTo('process.stdout')],
  [
    'pino on both streams',
    'pino',
    pinoTo(`require('pino').multistream([process.stdout, process.stderr])`),
  ],
  [
    'pino through console.log',
    'pino',
    pinoTo(`{ write: (line) => console.log(JSON.parse(line).msg) }`),
  ],
  [
    'pino through console.log, later',
    'pino',
    pinoTo(`{ write: (line) => setImmediate(console.log, line) }`),
  ],
  ['pino-pretty', 'pino', pinoTo(`require('pino-pretty')({ destination: process.stdout })`)],
  [
    'a console that calls pino',
    'pino',
    `${pinoTo(`require('pino').destination({ sync: true })`).replace('log', 'to')} console.warn = (m) => to.warn(m); const log = { warn: (m) => console.warn(m) };`,
  ],
  [
    'winston with our transport',
    'winston',
    `${WINSTON} const log = winston.createLogger({ transports: [new Console(), ${OURS}] });`,
  ],
  [
    'winston with forceConsole',
    'winston',
    `${WINSTON} const log = winston.createLogger({ transports: [${OURS}, new Console({ forceConsole: true, format: winston.format.simple() })] });`,
  ],
  [
    'winston, instrumented',
    '@opentelemetry/winston-transport',
    `${instrumented('winston', 'Winston')} ${WINSTON} const log = winston.createLogger({ format: winston.format.cli(), transports: [new Console()] });`,
  ],
  [
    'winston, with the official transport first',
    '@opentelemetry/winston-transport',
    `${WINSTON} const log = winston.createLogger({ transports: [new (require('@opentelemetry/winston-transport').OpenTelemetryTransportV3)(), new Console()] });`,
  ],
  [
    'bunyan, instrumented',
    '@opentelemetry/instrumentation-bunyan',
    `${instrumented('bunyan', 'Bunyan')} const log = require('bunyan').createLogger({ name: 'a' });`,
  ],
  [
    'bunyan on both streams',
    'a',
    `const log = require('bunyan').createLogger({ name: 'a', streams: [{ stream: process.stdout }, { stream: process.stderr }] });`,
  ],
  ['our own logger', 'a', `const log = require('logferry').createLogger({ name: 'a' });`],
  [
    'our own logger, on a replaced write',
    'a',
    `const { write } = process.stdout; process.stdout.write = (...a) => write.apply(process.stdout, a); const log = require('logferry').createLogger({ name: 'a' });`,
  ],
  [
    'the bunyan adapter',
    'a',
    `const log = require('logferry/compat/bunyan').createLogger({ name: 'a' });`,
  ],
  ['the pino adapter', 'pino', `const log = require('logferry/compat/pino')({}, process.stdout);`],
  [
    'the bole adapter',
    'a',
    `const log = require('logferry/compat/bole').output({ level: 'info', stream: process.stdout })('a');`,
  ],
  [
    'the poleno adapter',
    'a',
    `const poleno = require('logferry/compat/poleno'); poleno.configure({ streams: [{ level: 'info', stream: process.stdout }] }); const log = poleno('a');`,
  ],
  [
    'the json-stream-logger adapter',
    expect.any(String),
    `const log = new (require('logferry/compat/json-stream-logger'))(); log.warn = log.warning;`,
  ],
  [
    'the Studio Log adapter',
    'a',
    `const log = require('logferry/compat/studio-log').out(process.stdout)('a');`,
  ],
])('%s', async (_, name, setUp) => {
  const { ending, records } = await underFlag(`${setUp} log.warn('paid'); log.warn('paid');`);
  expect(records).toMatchObject(
    Array(2).fill({ scope: { name }, body: expect.stringContaining('paid') }),
  );
  expect(ending.stdout + ending.stderr).toMatch(/paid[^]*paid/);
});

it('still ships what winston prints below the level of our transport', async () => {
  const { records } = await underFlag(`${WINSTON}
    const log = winston.createLogger({ transports: [new Console(), ${OURS.replace('()', `({ level: 'warn' })`)}] });
    log.info('a'); log.warn('b');`);
  expect(records).toMatchObject([{ scope: { name: 'stdout' } }, { scope: { name: 'winston' } }]);
});

it('leaves a line to another SDK that has its official record', async () => {
  const { ending, bodies } = await underFlag(
    `
    const emit = ({ body }) => process.exitCode = body === 'paid' ? 7 : 1;
    require('@opentelemetry/api').logs.setGlobalLoggerProvider({ getLogger: () => ({ emit }) });
    require('logferry/register');
    ${instrumented('bunyan', 'Bunyan')}
    require('bunyan').createLogger({ name: 'a' }).info('paid');
    process.stdout.write('INFO other\\n');`,
    { flags: [] },
  );
  expect([ending.code, bodies]).toEqual([7, ['INFO other']]);
});

it.each([
  ['that captures its own', ''],
  ['that does not', ', { execArgv: [] }'],
])('ships once what is printed by a Worker %s', async (_, options) => {
  const { bodies } = await underFlag(
    `const { Worker, isMainThread } = require('node:worker_threads');
    if (isMainThread) new Worker(__filename${options});
    else { console.log('INFO a'); process.stdout.write('INFO b\\n'); }`,
    { flags: ['-r', 'logferry/register'] },
  );
  expect(bodies).toEqual(['INFO a', 'INFO b']);
});

it("gives the stack of pino's ECS lines", async () => {
  const { records } = await underFlag(
    `require('pino')(require('@elastic/ecs-pino-format').ecsFormat()).error(new RangeError('no'), 'm');`,
  );
  expect(records).toMatchObject([
    { attributes: { 'exception.stacktrace': expect.stringMatching(/^RangeError: no\n/) } },
  ]);
});

it("ships no pino line that a multistream's levels keep back", async () => {
  const { bodies } = await underFlag(`
    const pino = require('pino');
    const log = pino({ level: 'debug' }, pino.multistream([{ level: 'warn', stream: process.stdout }]));
    log.info('a'); log.warn('b');`);
  expect(bodies).toEqual(['b']);
});

it('says once that an old pino is not captured', async () => {
  const { ending } = await underFlag(
    `require('pino8')().info('a'); require('logferry').start({ ndjson: false });`,
  );
  expect(ending.stderr).toMatch(/^logferry: pino 8\.21\.0 is too old to be captured.*\n$/);
});
