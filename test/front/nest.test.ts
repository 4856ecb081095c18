import { Logger } from '@nestjs/common';
import { createNestLogger } from 'logferry/nest';
import { expect, it } from 'vitest';
import { blocksOf } from '../support/manual.ts';
import { capture, startRecording } from '../support/pipeline.ts';
import { runScript } from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';

const error = new RangeError('too far');
const exception = {
  'exception.type': 'RangeError',
  'exception.message': 'too far',
  'exception.stacktrace': error.stack,
};

it.each([
  [() => new Logger('Orders').log('paid'), ['Orders', 9, 'paid', {}]],
  [() => new Logger().warn('slow'), ['nest', 13, 'slow', {}]],
  [() => Logger.fatal('down', 'Db'), ['Db', 21, 'down', {}]],
  [() => new Logger('A').verbose(() => 'lazy'), ['A', 1, 'lazy', {}]],
  [() => new Logger('A').debug('paid', { id: 7 }), ['A', 5, 'paid', { id: 7 }]],
  [() => new Logger('A').log({ message: 'paid', id: 7 }), ['A', 9, 'paid', { id: 7 }]],
  [() => new Logger('A').error('failed'), ['A', 17, 'failed', {}]],
  [() => Logger.error('failed', 'B'), ['B', 17, 'failed', {}]],
  [() => new Logger('A').error('failed', error.stack), ['A', 17, 'failed', exception]],
  [() => new Logger().error('failed', error.stack), ['nest', 17, 'failed', exception]],
  [() => new Logger('A').error('failed', error), ['A', 17, 'failed', exception]],
  [() => new Logger('A').warn('slow', error.stack), ['A', 13, 'slow', exception]],
  [() => new Logger().warn('slow', error.stack), ['nest', 13, 'slow', exception]],
  [
    () => new Logger('A').error('failed', error.stack, 'again'),
    ['A', 17, 'failed again', exception],
  ],
  [() => new Logger('A').error('failed', error, 'again'), ['A', 17, 'failed again', exception]],
  [() => new Logger('A').error('failed', undefined, { id: 7 }), ['A', 17, 'failed', { id: 7 }]],
  [
    () => new Logger().error('failed', error.stack, { id: 7 }),
    ['nest', 17, 'failed', { id: 7, ...exception }],
  ],
  [
    () => new Logger('A').error('failed', error.stack, { err: 'E1' }),
    ['A', 17, 'failed', { err: 'E1', ...exception }],
  ],
  [() => new Logger('A').error(error), ['A', 17, 'too far', exception]],
  [() => new Logger('A').error(error, error.stack), ['A', 17, 'too far', exception]],
  [
    () => Logger.error('failed', 'here', 'B'),
    ['B', 17, 'failed', { 'exception.stacktrace': 'here' }],
  ],
])('maps %s', async (write, expected) => {
  Logger.overrideLogger(createNestLogger());
  const { records } = await capture(write, { level: 'trace' });
  expect(
    records.map(({ scope, severity, body, attributes }) => [
      scope.name,
      severity,
      body,
      attributes,
    ]),
  ).toEqual([expected]);
});

it("takes Nest's list of levels, and fields of its own", () => {
  const { recorder } = startRecording();
  Logger.overrideLogger(createNestLogger({ region: 'eu' }));
  const logger = new Logger('A');
  logger.debug('below the pipeline');
  Logger.overrideLogger(['error', 'debug']);
  logger.debug('kept');
  logger.verbose('below the list');
  expect(recorder.records).toMatchObject([{ message: 'kept', fields: { region: 'eu' } }]);
});

it('keeps debug and verbose with a level of its own', () => {
  const { messages } = startRecording();
  Logger.overrideLogger(createNestLogger({ level: 'trace' }));
  new Logger('A').debug('a');
  new Logger('A').verbose('b');
  expect(messages()).toEqual(['a', 'b']);
});

it("ships the error of a provider that throws at start-up, with the manual's recipe", async () => {
  const receiver = await startReceiver();
  const recipe = blocksOf('docs/adopting.md', 'js').find((block) => block.includes('NestFactory'));
  const failing = `{ providers: [{ provide: 'db', useFactory() { throw new Error('no db'); } }] }`;
  const { code } = await runScript(recipe.replace('Module({})', `Module(${failing})`), {
    env: { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url },
  });
  expect([code, receiver.records.at(-1).attributes['exception.message']]).toEqual([1, 'no db']);
});
