import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { mayBeLog } from '../../src/capture/printed.ts';
import { read } from '../../src/capture/reader.lazy.ts';
import { underFlag } from './flag.ts';

const writing = (...chunks) =>
  `for (const chunk of ${JSON.stringify(chunks)}) process.stdout.write(chunk);`;
const having = (text) => expect.stringContaining(text);

it.each([
  [
    'winston, as JSON',
    `require('winston').createLogger({ transports: [new (require('winston').transports.Console)()] })`,
  ],
  ...['simple', 'cli', 'prettyPrint', 'logstash'].map((format) => [
    `winston's ${format} format`,
    `require('winston').createLogger({ format: require('winston').format.${format}(), transports: [new (require('winston').transports.Console)()] })`,
  ]),
  ['bunyan', `require('bunyan').createLogger({ name: 'shop' })`],
  ['log4js', `Object.assign(require('log4js').getLogger(), { level: 'info' })`],
  ['consola', `require('consola').createConsola({ level: 3, fancy: true })`],
  ['consola, in CI', `require('consola').createConsola({ level: 3, fancy: false })`],
  ['Nest', `new (require('@nestjs/common').Logger)('Shop')`],
  ['an old pino on the stream', `require('pino8')(process.stdout)`],
])('ships each line of %s once, with its level', async (_, logger) => {
  const { levels } = await underFlag(`
    const log = ${logger};
    (log.info ?? log.log).call(log, 'one');
    log.warn('two');
    log.warn('two');
    log.error('three\\nlines');`);
  expect(levels).toEqual([
    [9, having('one')],
    [13, having('two')],
    [13, having('two')],
    [17, expect.stringMatching(/three[^]+lines/)],
  ]);
  expect(JSON.stringify(levels)).not.toContain('\\u001b');
});

it('opens a record into its logger, time, ids, error and attributes', async () => {
  const ids = { trace_id: 'ab'.repeat(16), span_id: 'cd'.repeat(8) };
  const { records } = await underFlag(`
    const log = require('bunyan').createLogger({ name: 'shop', serializers: require('bunyan').stdSerializers });
    log.error({ err: new RangeError('no'), n: 1, password: 'CANARY', time: new Date(1772359200123), ...${JSON.stringify(ids)} }, 'failed');`);
  expect(records).toMatchObject([
    {
      scope: { name: 'shop' },
      body: 'failed',
      time: 1772359200123000000n,
      traceId: ids.trace_id,
      spanId: ids.span_id,
    },
  ]);
  expect(records[0].attributes).toEqual({
    n: 1,
    password: '[Redacted]',
    'exception.type': 'RangeError',
    'exception.message': 'no',
    'exception.stacktrace': having('RangeError: no\n    at '),
  });
});

it.each([false, true])("keeps Nest's stack with its line (forceConsole: %s)", async (force) => {
  const { levels } = await underFlag(`
    const log = new (require('@nestjs/common').ConsoleLogger)({ forceConsole: ${force} });
    log.error('failed', new Error('no').stack, 'Shop');
    log.log('next');`);
  expect(levels).toEqual([
    [17, expect.stringMatching(/failed\nError: no\n {4}at /)],
    [9, having('next')],
  ]);
});

it.each(['', '1'])('ships the lines of debug (DEBUG_COLORS=%s)', async (colours) => {
  const { bodies } = await underFlag(
    `const debug = require('debug')('app:db'); debug('one'); debug('two %O', new Error('no'));`,
    { env: { DEBUG: 'app:*', ...(colours && { DEBUG_COLORS: colours }) } },
  );
  expect(bodies).toEqual([having('app:db one'), expect.stringMatching(/two Error: no\n.* at /)]);
});

const DATA = [
  '{"jsonrpc":"2.0","id":1,"result":{"content":[{"level":"info","message":"m"}]}}\n',
  '[{"time":"2026-03-01T10:00:00Z","message":"a"},{"time":"2026-03-01T10:00:00Z","message":"b"}]\n',
  'time,level\n2026-03-01 10:00:00,INFO\n2026-03-01T10:00:00Z\t7\t8\n2026-03-01 was a Sunday\n',
  'Error rates are low\n\n',
  '[=  ] 33%\r',
  '[== ] 66%\r[===] 100%\n',
];

it('passes data over and counts it, and ships it if asked to', async () => {
  const source = writing(...DATA, 'WARN one\n');
  const [usual, all, off] = await Promise.all(
    ['', 'all', 'false'].map((value) =>
      underFlag(source, { env: { LOGFERRY_CAPTURE_STDIO: value, OTEL_LOG_LEVEL: 'info' } }),
    ),
  );
  expect(usual.bodies).toEqual(['WARN one']);
  expect(usual.ending.stdout).toBe(`${DATA.join('')}WARN one\n`);
  expect(usual.ending.stderr).toMatch(/1 from stdio.*; 8 lines passed over\n$/);
  expect(all.bodies).toHaveLength(9);
  expect(all.bodies).toContain('[===] 100%');
  expect(off.bodies).toEqual([]);
});

it('joins the pieces of a line, in any encoding, and sends the last at the end', async () => {
  const { levels } = await underFlag(`
    ${writing('INFO a', 'b\r\nWARN c\nid,name\nERROR d', '\n')}
    for (const byte of Buffer.from('INFO é€😀\\n')) process.stdout.write(Uint8Array.of(byte));
    process.stdout.write(btoa('INFO base64\\n'), 'base64');
    process.stderr.write('FATAL unfinished');
    process.exit(1);`);
  expect(levels).toEqual([
    [9, 'INFO ab'],
    [13, 'WARN c'],
    [17, 'ERROR d'],
    [9, 'INFO é€😀'],
    [9, 'INFO base64'],
    [21, 'FATAL unfinished'],
  ]);
});

it("leaves out logferry's own notices, and no line beside them", async () => {
  const env = { LOGFERRY_CAPTURE_STDIO: 'all' };
  expect((await underFlag(writing('logferry: of a child\nINFO a\n'), { env })).bodies).toEqual([
    'INFO a',
  ]);
});

it('ships what an exit listener writes', async () => {
  const { bodies } = await underFlag(
    `process.on('exit', () => { process.stdout.write('INFO a\\n'); console.log('ERROR b'); });`,
  );
  expect(bodies).toEqual(['INFO a', 'ERROR b']);
});

it('keeps little of an endless line or of binary output, and goes on after them', async () => {
  const { ending, bodies } = await underFlag(
    `const used = () => (gc(), process.memoryUsage().heapUsed / 2 ** 20);
    const before = used();
    process.stdout.write('INFO ');
    for (let i = 0; i < 64; i++) process.stdout.write(Buffer.alloc(2 ** 20, 'x '));
    process.exitCode = used() - before < 24 ? 0 : 1;
    process.stdout.write(Buffer.from('\\nINFO \\0 binary\\n'));
    process.stdout.write('\\nINFO after\\n');`,
    {
      flags: ['--expose-gc', '--import', 'logferry/register'],
      stdio: ['ignore', 'ignore', 'pipe'],
    },
  );
  expect(ending).toMatchObject({ code: 0, stderr: '' });
  expect(bodies).toEqual([expect.stringMatching(/^INFO x x [^]*Truncated/), 'INFO after']);
});

it("leaves a write's result, callback and errors as they are, and pino its own way to write", async () => {
  const source = `
    const said = [process.stdout.constructor.name, process.stdout instanceof require('net').Socket];
    said.push(require('pino')()[require('pino').symbols.streamSym].constructor.name);
    try { process.stdout.write(7); } catch (error) { said.push(error.code); }
    said.push(process.stdout.write('INFO a\\n', 'utf8', (error) => said.push('done', error)));
    said.push(process.stdout.write('x'.repeat(2 ** 22)));
    process.stdout.once('drain', () => process.stderr.write(JSON.stringify(said)));`;
  const [plain, flagged] = await Promise.all([underFlag(source, { flags: [] }), underFlag(source)]);
  expect(flagged.ending).toEqual(plain.ending);
  expect(plain.ending.stderr).toContain('"SonicBoom","ERR_INVALID_ARG_TYPE",true,false,"done"');
});

it('loads the reader only for a line that needs it', async () => {
  const { ending } = await underFlag(`
    const isLoaded = () => Object.keys(require.cache).some((path) => /reader/.test(path));
    console.log('listening on port %d', 8080);
    process.stdout.write('id,name\\n');
    const before = isLoaded();
    console.log('WARN a');
    console.log(before, isLoaded());`);
  expect(ending.stdout).toMatch(/false true\n$/);
});

it('spares the reader only lines in which it would find nothing', async () => {
  const parts = `INFO|warn|error:|[warn]|LOG|http:|a.ERROR:|ERR!|npm|ℹ|(node:1)|10:15|10:15:00|260301|26/03/01|2026-03-01|20260301T100000Z|1 Mar|Mar|Sun|-|web ¦|[app]|GET /|GET http://a|200|a|Paid|1.5|{"level":"info","msg":"m"}|level=info|msg=m|E0301|(|>`;
  const word = fc.constantFrom(...parts.split('|').map((part) => part.replace('¦', '|')));
  const line = fc.tuple(fc.array(word, { maxLength: 5 }), fc.constantFrom(' ', '  ', '\t', ''));
  await fc.assert(
    fc.property(line, ([words, gap]) => {
      const text = words.join(gap);
      expect(mayBeLog(text) || !read(text, text).isLog).toBe(true);
    }),
    { seed: 1, numRuns: 5000 },
  );
});
