import { logs } from '@opentelemetry/api';
import { createLogger, start } from 'logferry';
import { describe, expect, it } from 'vitest';
import { lineSink, range, startQuietly, stubEnv } from '../../support/pipeline.ts';
import { parseLines, runScript } from '../../support/process.ts';
import { inSpan } from '../../support/tracing.ts';

const TIME = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);
const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const GCP = 'logging.googleapis.com/';

function writing(format) {
  const stream = lineSink();
  const { log } = startQuietly({ service: 'shop', level: 'trace', ndjson: { stream, format } });
  return { log, stream, lines: stream.lines };
}

const failure = () =>
  Object.assign(new TypeError('bad', { cause: new Error('deeper') }), { code: 'E_BAD' });

it("writes Cloud Logging's keys", async () => {
  stubEnv({ GOOGLE_CLOUD_PROJECT: 'my-project' });
  const { log, lines } = writing('gcp');
  const { traceId, spanId } = await inSpan(() => log.info({ n: 1 }, 'paid'));
  log.error(failure(), 'failed');
  createLogger({ src: true }).warn(failure());
  const [paid, failed, warned] = lines();
  expect(paid).toEqual({
    severity: 'INFO',
    logger: 'test',
    n: 1,
    message: 'paid',
    time: TIME,
    [`${GCP}trace`]: `projects/my-project/traces/${traceId}`,
    [`${GCP}spanId`]: spanId,
    [`${GCP}trace_sampled`]: true,
  });
  expect(failed).toMatchObject({
    message: 'failed',
    stack_trace: expect.stringMatching(/^TypeError: bad\n {4}at /),
    serviceContext: { service: 'shop' },
    '@type': 'type.googleapis.com/google.devtools.clouderrorreporting.v1beta1.ReportedErrorEvent',
    err: { code: 'E_BAD' },
  });
  expect(warned['@type']).toBeUndefined();
  expect(warned[`${GCP}sourceLocation`]).toMatchObject({ file: import.meta.filename });
});

it('gives Cloud Logging the bare trace id when no project is named', async () => {
  stubEnv({ GOOGLE_CLOUD_PROJECT: '' });
  const { log, lines } = writing('gcp');
  const { traceId } = await inSpan(() => log.info('m'));
  expect(lines()[0][`${GCP}trace`]).toBe(traceId);
});

it("writes the Elastic Common Schema's keys", async () => {
  const { log, lines } = writing('ecs');
  const { traceId, spanId } = await inSpan(() => log.error(failure(), 'failed'));
  logs.getLogger('lib').emit({ attributes: { 'exception.type': 'Timeout' } });
  expect(lines()).toMatchObject([
    {
      '@timestamp': TIME,
      'log.level': 'error',
      'log.logger': 'test',
      message: 'failed',
      'service.name': 'shop',
      'trace.id': traceId,
      'span.id': spanId,
      'error.type': 'TypeError',
      'error.message': 'bad',
      'error.stack_trace': expect.stringContaining('TypeError: bad\n'),
      'ecs.version': '8.11.0',
    },
    { 'error.type': 'Timeout' },
  ]);
});

it("gives ECS the error fields of a record, unless the record's error has them", () => {
  const { log, lines } = writing('ecs');
  const failed = { 'http.response.status_code': 500, 'error.type': '500' };
  log.error({ ...failed, 'error.message': 'down' }, 'GET /');
  log.error({ ...failed, err: failure() }, 'GET /');
  log.warn({ 'error.type': 'aborted', err: failure() }, 'GET /');
  expect(
    lines().map((line) => [line['error.type'], line['_error.type'], line['error.message']]),
  ).toEqual([
    ['500', undefined, 'down'],
    ['TypeError', undefined, 'bad'],
    ['TypeError', 'aborted', 'bad'],
  ]);
});

it("writes Lambda's keys", () => {
  const { log, lines } = writing('aws');
  log.info({ n: 1 }, 'paid');
  log.error(failure());
  expect(lines()[0]).toEqual({
    timestamp: TIME,
    level: 'INFO',
    logger: 'test',
    message: 'paid',
    n: 1,
  });
  expect(lines()[1]).toMatchObject({ message: 'bad', errorType: 'TypeError', errorMessage: 'bad' });
  expect(lines()[1].stackTrace[0]).toBe('TypeError: bad');
});

it.each([
  ['gcp', 'severity', ['DEBUG', 'DEBUG', 'INFO', 'WARNING', 'ERROR', 'CRITICAL']],
  ['ecs', 'log.level', LEVELS],
  ['aws', 'level', LEVELS.map((name) => name.toUpperCase())],
])('names each level for %s', (format, key, names) => {
  const { log, lines } = writing(format);
  for (const level of LEVELS) log[level]('m');
  expect(lines().map((line) => line[key])).toEqual(names);
});

describe.each(['bunyan', 'gcp', 'ecs', 'aws'])('%s', (format) => {
  it("lets no field or binding replace one of the format's keys", async () => {
    const { log, lines, stream } = writing(format);
    await inSpan(() => {
      log.error(failure(), 'm');
      const { err: _, ...own } = lines()[0];
      const keys = Object.keys(own).filter((key) => !/^(?:exception|error)\./.test(key));
      const mine = Object.fromEntries(keys.map((key) => [key, 'mine']));
      for (const n of range(12)) {
        (n % 2 ? log.child(mine) : log).error(n % 2 ? {} : mine, 'm');
        const line = lines().at(-1);
        expect(keys.filter((key) => line[key] === 'mine' || line[`_${key}`] !== 'mine')).toEqual(
          [],
        );
        expect(stream.text.at(-1)).toBe(`${JSON.stringify(line)}\n`);
      }
    });
  });

  it('gives an object-mode stream the same line', async () => {
    const [text, objects] = [lineSink(), []];
    const stream = { writableObjectMode: true, write: (line) => objects.push(line) };
    const { log } = startQuietly({
      ndjson: [text, stream].map((one) => ({ stream: one, format })),
    });
    await inSpan(() => log.child({ a: 1 }).error({ err: failure(), message: 'x' }, 'm'));
    log.info('plain');
    expect(objects).toEqual(text.lines());
  });
});

it('writes each output in its own format', () => {
  const [ecs, bunyan] = [lineSink(), lineSink()];
  stubEnv({ LOGFERRY_FORMAT: 'ECS' });
  const { log } = startQuietly({ ndjson: [{ stream: ecs }, { stream: bunyan, format: 'bunyan' }] });
  for (const n of range(10)) log.info({ message: n, msg: n }, 'm');
  expect(ecs.lines().at(-1)).toMatchObject({ message: 'm', _message: 9, msg: 9 });
  expect(bunyan.lines().at(-1)).toMatchObject({ msg: 'm', _msg: 9, message: 9 });
});

it('follows LOGFERRY_FORMAT before start too', async () => {
  const { stdout } = await runScript(
    `import { createLogger } from 'logferry'; createLogger().warn('m');`,
    { env: { LOGFERRY_FORMAT: 'gcp' } },
  );
  expect(parseLines(stdout)).toMatchObject([{ severity: 'WARNING', message: 'm' }]);
});

it('refuses a format that it does not have', () => {
  expect(() => start({ ndjson: { format: 'azure' } })).toThrow(
    'ndjson.format must be one of bunyan, gcp, ecs, aws',
  );
});
