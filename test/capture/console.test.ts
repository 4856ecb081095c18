import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { inspect } from 'node:util';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { valuesIn } from '../../src/capture/inspected.ts';
import { capture } from '../support/pipeline.ts';
import { underFlag } from './flag.ts';

const nowhere = () => new Writable({ write: (_chunk, _encoding, next) => next() });
const captured = (print, options) =>
  capture(() => print(new Console(nowhere())), { capture: ['console'], ...options });

class Key {
  secret = 'CANARY';
  [inspect.custom] = () => 'Key(hidden)';
}

describe('what the console does not show', () => {
  it.each([
    ['a custom inspection', { key: new Key() }, { key: 'Key(hidden)' }],
    ['its depth', { a: { b: { c: { d: 'CANARY' } } } }, { a: { b: { c: '[Object]' } } }],
    ['toJSON', { n: 1, toJSON: () => 'CANARY' }, { n: 1, toJSON: '[Function: toJSON]' }],
    [
      'a getter',
      Object.defineProperty({ n: 1 }, 'g', { get: () => 'CANARY', enumerable: true }),
      { n: 1 },
    ],
    ['a hidden property', Object.defineProperty({ n: 1 }, 'h', { value: 'CANARY' }), { n: 1 }],
    ['a plain object with an inspection', { a: 'CANARY', [inspect.custom]: () => 'A' }, {}],
    [
      'an error with an inspection',
      Object.assign(new Error('CANARY'), { [inspect.custom]: () => 'E' }),
      {},
    ],
    ['an instance', new Key(), {}],
  ])('is not shipped: %s', async (_, value, attributes) => {
    const { record } = await captured((console) => console.log('m', value));
    expect([record.body, record.attributes]).toEqual([`m ${inspect(value)}`, attributes]);
    expect(inspect(record, { depth: null })).not.toContain('CANARY');
  });

  it('is not shipped: the end of a long list or string, and an argument that %c takes', async () => {
    const value = { list: [...Array(100).fill(0), 'CANARY'], text: `${'x'.repeat(10_000)}CANARY` };
    const { record } = await captured((console) => console.log('%c', { a: 'CANARY' }, value));
    expect(record.attributes.list).toHaveLength(101);
    expect(JSON.stringify([record.body, record.attributes])).not.toContain('CANARY');
  });

  it("runs none of the app's code that the console does not", async () => {
    const run = (console) => {
      const ran = [];
      const traps = new Proxy(
        {},
        {
          get:
            (_, trap) =>
            (...args) => (ran.push(trap), Reflect[trap](...args)),
        },
      );
      const proxy = new Proxy({ a: 1 }, traps);
      const error = Object.defineProperty(new Error('e'), 'code', { get: () => ran.push('code') });
      const value = {
        proxy,
        get g() {
          return ran.push('getter');
        },
        custom: { [inspect.custom]: () => String(ran.push('custom')) },
        toJSON: () => ran.push('toJSON'),
      };
      console.log('%s', { toString: () => String(ran.push('toString')) }, value, proxy, error);
      return ran;
    };
    const without = run(new Console(nowhere()));
    let ran;
    const { records } = await captured((console) => (ran = run(console)), {
      secrets: true,
      redact: ['x'],
    });
    expect([ran, records.length]).toEqual([without, 1]);
  });
});

it('reads back any plain data from what util.inspect shows of it', async () => {
  const leaf = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 90 }),
    fc.string(),
    fc.double(),
    fc.bigInt(),
    fc.boolean(),
    fc.constant(null),
  );
  const key = fc.string().filter((text) => text !== '__proto__');
  const object = (value) => fc.dictionary(key, value, { noNullPrototype: true });
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof({ maxDepth: 3 }, leaf, fc.array(tie('tree')), object(tie('tree'))),
  }));
  await fc.assert(
    fc.property(object(tree), (value) => {
      expect(valuesIn(inspect(value, { depth: null })).map((shown) => shown.value)).toEqual([
        value,
      ]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

it.each([
  [
    'a path',
    ['user', { card: { number: 'CANARY' }, number: 7 }],
    "user { card: { number: '[Redacted]' }, number: 7 }",
  ],
  ['a whole object', [{ pin: { a: ['CANARY'] }, n: 1 }], "{ pin: '[Redacted]', n: 1 }"],
  ['a Map in a list', [[new Map([['pin', 'CANARY']])]], "[ Map(1) { 'pin' => '[Redacted]' } ]"],
  ['bytes', [{ pin: Buffer.from('ab') }], "{ pin: '[Redacted]' }"],
  ['JSON', ['%j', { n: 1, pin: 7 }], '{"n":1,"pin":"[Redacted]"}'],
  ['text', ['pin=CANARY'], 'pin=[Redacted]'],
  ['a plain word', ['pin:', 'Smith', 'n', 1], 'pin: [Redacted]'],
  ['several words', ['pin: 12, Main Street\nn: 1'], 'pin: [Redacted]\nn: 1'],
  ['a format', ['pin=%s n=%d', 'not set', 1], 'pin=[Redacted] n=1'],
  ['the next argument', ['their pin', 'two\nlines', 'n', 1], 'their pin [Redacted] n 1'],
  ['a number after a format', ['%s pin', 'their', 12], 'their pin [Redacted]'],
  ['a labelled object', ['pin:', { a: 'CANARY' }], 'pin: [Redacted]'],
  ['an object in a format', ['pin: %j', { a: 'CANARY' }], 'pin: [Redacted]'],
  ['a label after an object', [['a pin b'], 'pin', 'CANARY'], "[ 'a pin b' ] pin [Redacted]"],
  ['no sentence', ['pin sent', 'twice'], 'pin sent twice'],
])('hides what `redact` names in %s', async (_, args, body) => {
  const { record } = await captured((console) => console.log(...args), {
    redact: ['pin', 'card.number'],
  });
  expect(record.body).toBe(body);
  expect(JSON.stringify(record.attributes)).not.toContain('CANARY');
});

it.each([false, true])('hides what `redact` names in a table, with secrets %s', async (secrets) => {
  const rows = [
    { surname: 'Smith' },
    { field: 'surname', was: 'Smith', n: 'Smith' },
    { n: 'kept' },
  ];
  const { record } = await captured((console) => console.table(rows), {
    redact: ['surname'],
    secrets,
  });
  expect(record.body.match(/Smith|kept/g)).toEqual(['kept']);
});

it("gives an error's printed fields and cause, alone or among fields", async () => {
  const error = Object.assign(new RangeError("can't, [yet", { cause: new Error('inner') }), {
    code: 'E1',
  });
  const frameless = Object.assign(new Error('no file'), { stack: 'Error: no file', errno: -2 });
  const { records } = await captured((console) => {
    console.error('failed', error, { n: 1 });
    console.error({ err: error, n: 1 });
    console.error('failed', frameless);
  });
  for (const { attributes } of records.slice(0, 2))
    expect(attributes).toMatchObject({
      n: 1,
      'exception.type': 'RangeError',
      'exception.message': "can't, [yet",
      'exception.stacktrace': expect.stringMatching(
        /^RangeError: can't[^]*\nCaused by: Error: inner\n {4}at /,
      ),
      err: { code: 'E1' },
    });
  expect(records[0].body).toBe("failed RangeError: can't, [yet { n: 1 }");
  expect(records[2].attributes).toMatchObject({
    'exception.message': 'no file',
    err: { errno: -2 },
  });
});

it('takes the level that a line names, and else that of the method', async () => {
  const { records } = await captured((console) => {
    console.log('1 Mar 10:15:00 - [warn] node-red');
    console.log('{"level":"error","message":"json","n":1}');
    console.error('level=debug msg=logfmt');
    console.error('[config] is a name');
    console.error('ℹ is a guess');
    console.warn('2026-03-01T10:00:00Z names none');
    for (const blank of ['', ' ', '\n\n']) console.log(blank);
  });
  expect(records.map(({ severity, body }) => [severity, body])).toEqual([
    [13, '1 Mar 10:15:00 - [warn] node-red'],
    [17, 'json'],
    [5, 'logfmt'],
    [17, '[config] is a name'],
    [17, 'ℹ is a guess'],
    [13, '2026-03-01T10:00:00Z names none'],
  ]);
  expect(records[1].attributes).toEqual({ n: 1 });
});

it("ships Node's warnings as warnings", async () => {
  const { levels } = await underFlag(
    `process.emitWarning('careful', 'DeprecationWarning', 'DEP1');`,
  );
  expect(levels).toEqual([
    [13, expect.stringMatching(/^\(node:\d+\) \[DEP1\] DeprecationWarning: careful/)],
  ]);
});

it('ships a console on a file under the flag, but not one that only fills a string', async () => {
  const { bodies } = await underFlag(`
    const { Console } = console;
    new Console(new (require('stream').PassThrough)()).table([{ a: 'not printed' }]);
    new Console(require('fs').createWriteStream(__filename + '.log')).log('in a file');`);
  expect(bodies).toEqual(['in a file']);
});

describe('a replaced console', () => {
  const CALLS = `console.log('a', { n: 1 }); console.warn('b'); console.warn('b');`;
  const replacing = (body) => `
    const { format } = require('node:util');
    for (const name of ['log', 'warn']) {
      const original = console[name];
      console[name] = (...args) => { ${body} };
    }`;

  it.each([
    [
      'that writes to the stream',
      replacing(`process.stdout.write('> ' + format(...args) + '\\n')`),
    ],
    ['that calls the original', replacing(`original('>', ...args)`)],
    [
      'that prints on both streams',
      replacing(
        `original(...args); process[name === 'log' ? 'stderr' : 'stdout'].write(format(...args) + '\\n')`,
      ),
    ],
    [
      "that writes to a descriptor, as Lambda's does",
      replacing(
        `require('fs').writeSync(1, Buffer.alloc(16)); require('fs').writeSync(1, Buffer.from(format(...args) + '\\n'))`,
      ),
    ],
    ["of consola's", `require('consola').createConsola({ level: 3 }).wrapConsole();`],
    [
      'by proxies',
      `for (const name of ['log', 'warn']) console[name] = new Proxy(console[name], { apply: (_, __, args) => process.stdout.write(require('util').format(...args) + '\\n') });`,
    ],
    [
      'as a whole',
      `globalThis.console = { log: (...a) => process.stdout.write(require('util').format(...a) + '\\n'), warn: (a) => process.stderr.write(a + '\\n') };`,
    ],
  ])('%s gives one record for each call', async (_, setUp) => {
    const [plain, { ending, records }] = await Promise.all([
      underFlag(setUp + CALLS, { flags: [] }),
      underFlag(setUp + CALLS),
    ]);
    expect(ending).toEqual(plain.ending);
    expect(records).toMatchObject([
      { severity: 9, body: expect.stringMatching(/^[^\n]*a { n: 1 }$/), attributes: { n: 1 } },
      ...Array(2).fill({ severity: 13, body: expect.stringMatching(/^[^\n]*b$/) }),
    ]);
  });

  it('ships nothing of a muted method or stream, and only what a filter left', async () => {
    const { bodies } = await underFlag(`
      console.debug = () => {};
      console.debug('muted');
      const { write } = process.stdout;
      process.stdout.write = (text) => write.call(process.stdout, text.replace('CANARY', 'x'));
      console.log('a CANARY', { key: 'CANARY' }.key.length);
      process.stdout.write = () => true;
      console.log('muted');`);
    expect(bodies).toEqual(['a x 6']);
  });

  it('can be stubbed by a test, and can print its caller', async () => {
    const source = `
      const spy = require('node:test').mock.method(console, 'info', () => {});
      console.info('a');
      const calls = console.info.mock.callCount();
      spy.mock.restore();
      console.log = (text) => console.info(text, new Error().stack.split('\\n')[2].includes('app.cjs'));
      console.log(calls);`;
    const { ending, bodies } = await underFlag(source);
    expect([ending.stdout, bodies]).toEqual(['1 true\n', ['1 true']]);
  });
});
