import pino from 'logferry/compat/pino';
import { expect, it } from 'vitest';
import { capture, lineSink, startRecording } from '../../support/pipeline.ts';
import { inSpan } from '../../support/tracing.ts';

const summary = ({ scope, severity, body, attributes }) => [scope.name, severity, body, attributes];
const same = (line) => line;

it.each([{}, { hooks: { streamWrite: same } }])(
  'ships each call once, in its span, with the options %j',
  async (more) => {
    let ids;
    const { records } = await capture(
      async () => {
        const options = { name: 'shop', level: 'debug', customLevels: { audit: 35 }, ...more };
        const log = pino({ ...options, mixin: () => ({ mixed: 1 }) }, lineSink());
        const order = { id: 7 };
        const child = log.child({ order });
        order.id = 8;
        ids = await inSpan(() => child.debug({ name: 'Ada', run() {} }, 'paid %d', 5));
        log.child({ name: 'db' }).audit({ msg: 'own' });
        log.trace('below');
      },
      { capture: ['pino'] },
    );
    expect(records[0]).toMatchObject(ids);
    expect(records.map(summary)).toEqual([
      ['shop', 5, 'paid 5', { order: { id: 7 }, name: 'Ada', mixed: 1 }],
      ['db', 11, 'own', { mixed: 1 }],
    ]);
  },
);

it.each([{}, { errorKey: 'problem', messageKey: 'text' }, { nestedKey: 'payload' }])(
  'gives exception.* with the options %j',
  async (options) => {
    const error = new RangeError('too far');
    const { record } = await capture(() => pino(options, lineSink()).error(error));
    expect(record).toMatchObject({
      body: 'too far',
      attributes: { 'exception.type': 'RangeError', 'exception.stacktrace': error.stack },
    });
  },
);

it("keeps out of the record what pino's options hide", async () => {
  const { records } = await capture(() => {
    const redact = ['card', '*.pin', 'req.headers.cookie', 'error.message'];
    const log = pino({ redact, serializers: { user: ({ id }) => id } }, lineSink());
    const hidden = { card: 'CANARY', a: { pin: 'CANARY' }, user: { id: 1, name: 'CANARY' } };
    log.child(hidden).info(hidden, '%j', { card: 'CANARY' });
    log.info({ req: { headers: new Headers({ cookie: 'CANARY' }) }, error: new Error('CANARY') });
    const streamWrite = (line) => line.replace('CANARY', 'x');
    pino({ hooks: { streamWrite } }, lineSink()).info('CANARY');
  });
  expect(records).toHaveLength(3);
  expect(JSON.stringify(records.map(summary))).not.toContain('CANARY');
});

it('keeps out of lines and records what the pipeline hides, even if it starts later', () => {
  const sink = lineSink();
  const log = pino({ base: null }, sink).child({ pin: 'CANARY', kept: 1 });
  const { recorder } = startRecording({ redact: ['pin'], secrets: true });
  const url = 'https://user:CANARY@db.test/';
  log.info({ a: { pin: 'CANARY' }, url }, `to ${url} %j`, { pin: 'CANARY' });
  expect(sink.lines()).toMatchObject([{ pin: '[Redacted]', kept: 1 }]);
  expect(recorder.records).toMatchObject([{ fields: { kept: 1 } }]);
  expect(JSON.stringify([sink.text, recorder.records])).not.toContain('CANARY');
});

it("still writes the line that the pipeline's level leaves out", () => {
  const sink = lineSink();
  const { messages } = startRecording({ levels: { pino: 'warn' } });
  const log = pino({}, sink);
  log.info('a');
  log.warn('b');
  expect([sink.text.length, messages()]).toEqual([2, ['b']]);
});

it('logs a frozen error', () => {
  const lines = [];
  pino({}, { write: (line) => lines.push(JSON.parse(line)) }).error(Object.freeze(new Error('no')));
  expect(lines).toMatchObject([{ msg: 'no', err: { type: 'Error', message: 'no' } }]);
});
