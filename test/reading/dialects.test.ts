import { PassThrough } from 'node:stream';
import pino from 'pino';
import { describe, expect, it } from 'vitest';
import winston from 'winston';
import { capture, lineSink } from '../support/pipeline.ts';
import { inSpan } from '../support/tracing.ts';
import { MILLIS, shipped, SPAN, TIME, TRACE } from './read.ts';

const SECONDS = MILLIS / 1000;
const GOOGLE = 'logging.googleapis.com/';
const TRACED = { trace: TRACE, span: SPAN };
const PYTHON_STACK =
  'Traceback (most recent call last):\n  File "a.py", line 3, in pay\n    1/0\nValueError: no';
const JAVA_STACK = 'java.io.IOException: no\n\tat a.B.pay(B.java:3)';
const python = { err: { name: 'ValueError', message: 'no', stack: PYTHON_STACK } };
const java = { err: { name: 'java.io.IOException', message: 'no', stack: JAVA_STACK } };
const site = (file) => ({
  'code.file.path': file,
  'code.line.number': 3,
  'code.function.name': 'pay',
});
const inner = JSON.stringify({ level: 40, time: MILLIS, pid: 1, hostname: 'h', msg: 'm', n: 1 });
const LATER = '2026-03-01T10:00:05Z';

// Each is a warning with the message "m" at TIME, unless it says otherwise.
// prettier-ignore
const LINES = {
  'pino, with a name': [{ level: 40, time: MILLIS, pid: 1, hostname: 'h', name: 'api', msg: 'm', traceId: TRACE }, { service: 'api', trace: TRACE, span: '' }],
  'bunyan, with ids under other keys': [{ name: 'api', hostname: 'h', pid: 1, level: 40, traceId: TRACE, spanId: SPAN, msg: 'm', time: TIME, v: 0 }, { service: 'api', ...TRACED }],
  'bunyan, with its numbers as text': [{ name: 'api', level: '40', msg: 'm', time: TIME, v: '0' }, { service: 'api' }],
  'winston, coloured': [{ level: '\u001b[33mwarn\u001b[39m', message: 'm', timestamp: TIME, service: 'api' }, { service: 'api' }],
  log4js: [{ startTime: TIME, categoryName: 'db', data: ['m', { n: 1 }], level: { level: 30000, levelStr: 'WARN', colour: 'yellow' }, context: {}, pid: 1 }, { body: 'm {"n":1}', logger: 'db' }],
  consola: [{ date: TIME, args: ['m %s', 'a', { n: 1 }], type: 'warn', level: 1, tag: 'db' }, { body: 'm a {"n":1}', logger: 'db' }],
  "consola, with a type of the app's own": [{ date: TIME, args: ['m'], type: 'audit', level: 1, tag: '' }, { fields: { type: 'audit' } }],
  "winston's logstash format": [{ '@fields': { level: 'warn', n: 1 }, '@message': 'm', '@timestamp': TIME }, { fields: { n: 1 } }],
  mongod: [{ t: { $date: '2026-03-01T11:00:00.123+01:00' }, s: 'W', c: 'NETWORK', id: 22, ctx: 'conn1', msg: 'm', attr: { n: 1 } }, { logger: 'NETWORK', fields: { id: 22, attr: { n: 1 } } }],
  'Log4j 2, with few keys': [{ instant: { epochSecond: Math.floor(SECONDS), nanoOfSecond: 123e6 }, level: 'WARN', message: 'm' }, {}],
  'Log4j 2, with few keys and milliseconds': [{ timeMillis: MILLIS, level: 'WARN', message: 'm' }, {}],
  roarr: [{ context: { logLevel: 40, namespace: 'db', n: 1 }, message: 'm', sequence: '0', time: MILLIS, version: '2.0.0' }, { logger: 'db', fields: { context: { n: 1 } } }],
  Nest: [{ level: 'verbose', pid: 1, timestamp: MILLIS, message: 'm', context: 'App' }, { severity: 1, logger: 'App' }],
  Powertools: [{ level: 'WARN', message: 'm', service: 'api', timestamp: TIME, xray_trace_id: `1-${TRACE.slice(0, 8)}-${TRACE.slice(8)}`, error: { name: 'E', stack: 'E: no' } }, { service: 'api', trace: TRACE, fields: { err: { name: 'E' }, xray_trace_id: expect.any(String) } }],
  'Powertools for Python': [{ level: 'CRITICAL', location: 'pay:3', message: 'm', timestamp: '2026-03-01 10:00:00,123+0000', service: 'api', exception: PYTHON_STACK, exception_name: 'ValueError' }, { severity: 21, service: 'api', fields: python }],
  'python-json-logger': [{ asctime: '2026-03-01 13:00:00,123', created: SECONDS, levelname: 'WARNING', name: 'a.b', message: 'm', pathname: 'a.py', lineno: 3, funcName: 'pay', exc_info: PYTHON_STACK, otelTraceID: TRACE, otelSpanID: SPAN }, { logger: 'a.b', ...TRACED, fields: { ...python, ...site('a.py') } }],
  "Python's numbers": [{ levelno: 30, message: 'm', timestamp: TIME }, {}],
  structlog: [{ event: 'm', level: 'critical', timestamp: TIME, logger: 'a.b', exception: PYTHON_STACK }, { severity: 21, logger: 'a.b', fields: python }],
  loguru: [{ text: `a | m\n${PYTHON_STACK}\n`, record: { exception: { type: 'ValueError', value: 'no', traceback: true }, extra: { n: 1 }, file: { name: 'a.py', path: '/a.py' }, function: 'pay', level: { icon: '', name: 'WARNING', no: 30 }, line: 3, message: 'm', name: 'a.b', time: { repr: '2026-03-01 12:00:00.123000+02:00', timestamp: SECONDS } } }, { logger: 'a.b', fields: { extra: { n: 1 }, ...python, ...site('/a.py') } }],
  slog: [{ time: TIME, level: 'WARN+2', source: { function: 'pay', file: 'a.go', line: 3 }, msg: 'm' }, { severity: 15, fields: site('a.go') }],
  zap: [{ level: 'dpanic', ts: SECONDS, logger: 'db', caller: 'a.go:3', msg: 'm', time: LATER, stacktrace: 'main.pay\n\ta.go:3' }, { severity: 18, logger: 'db', fields: { time: LATER, err: { stack: 'main.pay\n\ta.go:3' } } }],
  'zap, in development': [{ L: 'WARN', T: '2026-03-01T11:00:00.123+0100', M: 'm' }, {}],
  zerolog: [{ level: 'warn', error: 'no', time: TIME, message: 'm' }, { fields: { error: 'no' } }],
  logrus: [{ level: 'warning', msg: 'm', time: '2026-03-01T05:00:00.123-05:00' }, {}],
  hclog: [{ '@level': 'warn', '@message': 'm', '@module': 'db', '@timestamp': TIME }, { logger: 'db' }],
  klog: [{ ts: MILLIS, caller: 'a.go:3', msg: 'm', v: 2 }, { severity: 9, fields: { v: 2 } }],
  'klog, verbose': [{ ts: MILLIS, caller: 'a.go:3', msg: 'm', v: 4 }, { severity: 5 }],
  "klog's error": [{ ts: MILLIS, caller: 'a.go:3', msg: 'm', err: 'no' }, { severity: 17, fields: { err: 'no' } }],
  "zap's error, in development": [{ L: 'WARN', T: TIME, M: 'm', error: 'no', S: 'main.pay' }, { fields: { err: { message: 'no', stack: 'main.pay' } } }],
  'tracing, flattened and in a span': [{ timestamp: TIME, level: 'WARN', message: 'm', target: 'db', span: { trace_id: TRACE, name: 'r' }, spans: [] }, { logger: 'db', trace: TRACE }],
  'tracing, with no message': [{ timestamp: TIME, level: 'WARN', fields: { n: 1 }, target: 'db' }, { body: '', logger: 'db' }],
  "structlog's dict_tracebacks": [{ event: 'm', level: 'warning', timestamp: TIME, exception: [{ exc_type: 'ValueError', exc_value: 'no', frames: [{ filename: 'a.py', lineno: 3, name: 'pay' }] }] }, { fields: { err: { ...python.err, stack: PYTHON_STACK.replace('    1/0\n', '') } } }],
  "log4js's placeholders": [{ startTime: TIME, data: ['%s is 5%%', 'a', 1], level: { levelStr: 'WARN' } }, { body: 'a is 5% 1' }],
  "roarr's error": [{ context: { logLevel: 40, error: { name: 'E', message: 'no', stack: 'E: no' } }, message: 'm', sequence: '0', time: MILLIS, version: '2.0.0' }, { fields: { err: { name: 'E', stack: 'E: no' } } }],
  "Serilog's renderings": [{ '@t': TIME, '@l': 'Warning', '@mt': '{A} {N:000}', '@r': ['007'], A: 'a', N: 7 }, { body: 'a 007' }],
  "Lambda's timeout": [{ time: TIME, type: 'platform.report', record: { status: 'timeout', tracing: { value: `Root=1-${TRACE.slice(0, 8)}-${TRACE.slice(8)};Sampled=1` } } }, { body: 'platform.report', trace: TRACE }],
  "Lambda's Telemetry API": [{ time: LATER, type: 'function', record: inner }, { fields: { n: 1 } }],
  "Lambda's error from Node.js": [{ timestamp: TIME, level: 'WARN', message: { errorType: 'E', errorMessage: 'm', stackTrace: ['E: m', '    at x'] } }, { fields: { err: { name: 'E', message: 'm', stack: 'E: m\n    at x' } } }],
  "Azure Monitor's exceptions": [{ TimeGenerated: TIME, Message: '', OuterType: 'E', OuterMessage: 'm', SeverityLevel: 2 }, { fields: { err: { name: 'E', message: 'm' } } }],
  "Azure's query API": [{ tables: [{ name: 'PrimaryResult', columns: ['timestamp', 'message', 'outerMessage', 'severityLevel'].map((name) => ({ name })), rows: [[TIME, '', 'm', 2]] }] }, {}],
  "Fluent Bit, with a container's stream": [{ date: SECONDS, log: 'WARN m\n', stream: 'stdout' }, { body: 'WARN m' }],
  "Fluent Bit's file": [`app.a: [${SECONDS}000000, {"log":"WARN m"}]`, { body: 'WARN m', fields: { tag: 'app.a' } }],
  tracing: [{ timestamp: TIME, level: 'WARN', fields: { message: 'm', n: 1 }, target: 'db' }, { logger: 'db', fields: { fields: { n: 1 } } }],
  'logstash-logback-encoder': [{ '@timestamp': TIME, '@version': '1', message: 'm', logger_name: 'a.B', level: 'WARN', level_value: 30000, stack_trace: JAVA_STACK, traceId: TRACE, spanId: SPAN }, { logger: 'a.B', ...TRACED, fields: java }],
  Logback: [{ sequenceNumber: 0, timestamp: MILLIS, level: 'WARN', loggerName: 'a.B', mdc: { trace_id: TRACE, span_id: SPAN }, message: '{}', arguments: ['m'], throwable: { className: 'java.io.IOException', message: 'no', stepArray: [{ className: 'a.B', methodName: 'pay', fileName: 'B.java', lineNumber: 3 }] } }, { logger: 'a.B', ...TRACED, fields: java }],
  'Log4j 2': [{ instant: { epochSecond: Math.floor(SECONDS), nanoOfSecond: 123e6 }, level: 'WARN', loggerName: 'a.B', message: 'm', thrown: { name: 'java.io.IOException', message: 'no', extendedStackTrace: [{ class: 'a.B', method: 'pay', file: 'B.java', line: 3 }] } }, { logger: 'a.B', fields: java }],
  'java.util.logging': [{ timestamp: TIME, sequence: 1, loggerName: 'a.B', level: 'SEVERE', message: 'm', hostName: 'h' }, { severity: 17, logger: 'a.B', host: 'h' }],
  'Serilog, compact': [{ '@t': TIME, '@mt': 'paid {Amount:0.0} {{x}}', Amount: 3, SourceContext: 'A.B', '@tr': TRACE, '@sp': SPAN, '@x': 'System.Exception: no' }, { severity: 9, body: 'paid 3 {x}', logger: 'A.B', ...TRACED, fields: { Amount: 3, err: { name: 'System.Exception' } } }],
  Serilog: [{ Timestamp: '2026-03-01T11:00:00.1230000+01:00', Level: 'Verbose', MessageTemplate: '{A}', Properties: { A: 'm', SourceContext: 'A.B' }, TraceId: TRACE, SpanId: SPAN }, { severity: 1, logger: 'A.B', ...TRACED }],
  "Microsoft's JSON console": [{ Timestamp: TIME, EventId: 0, LogLevel: 'Critical', Category: 'A.B', Message: 'm', Scopes: [{ Message: 'x' }, { SpanId: SPAN, TraceId: TRACE }] }, { severity: 21, logger: 'A.B', ...TRACED }],
  Monolog: [{ message: 'm', context: { exception: { class: 'E', message: 'no', file: 'a.php:3' } }, level: 200, level_name: 'INFO', channel: 'app', datetime: TIME, extra: {} }, { severity: 9, logger: 'app', fields: { err: { name: 'E', stack: 'E: no\n    at a.php:3' } } }],
  'Monolog 1': [{ message: 'm', level: 300, channel: 'app', datetime: { date: '2026-03-01 02:00:00.123000', timezone_type: 3, timezone: 'America/Los_Angeles' } }, { logger: 'app' }],
  "Monolog's number alone": [{ message: 'm', level: 300, time: TIME }, {}],
  GELF: [{ version: '1.1', host: 'h', short_message: 'm', full_message: 'more', timestamp: SECONDS, level: 4, _n: 1, _trace_id: TRACE }, { host: 'h', trace: TRACE, fields: { n: 1, full_message: 'more' } }],
  journald: [{ __REALTIME_TIMESTAMP: `${MILLIS}000`, PRIORITY: '4', MESSAGE: [109], SYSLOG_IDENTIFIER: 'api', _HOSTNAME: 'h' }, { service: 'api', host: 'h' }],
  'ECS, dotted': [{ '@timestamp': TIME, 'log.level': 'warn', 'log.logger': 'db', message: 'm', 'service.name': 'api', 'trace.id': TRACE, 'span.id': SPAN, 'error.type': 'E', 'error.message': 'no', 'error.stack_trace': 'at x', 'ecs.version': '8.11' }, { logger: 'db', service: 'api', ...TRACED, fields: { err: { name: 'E', message: 'no', stack: 'at x' } } }],
  'ECS, nested': [{ '@timestamp': TIME, log: { level: 'warn' }, message: 'm', service: { name: 'api', version: '2' }, trace: { id: TRACE }, ecs: { version: '8.11' } }, { service: 'api', trace: TRACE }],
  'Cloud Logging, from an app': [{ severity: 'CRITICAL', message: 'm', time: TIME, logger: 'db', [`${GOOGLE}trace`]: `projects/p/traces/${TRACE}`, [`${GOOGLE}spanId`]: SPAN, [`${GOOGLE}trace_sampled`]: true, [`${GOOGLE}sourceLocation`]: { file: 'a.js', line: '3', function: 'pay' }, stack_trace: JAVA_STACK, serviceContext: { service: 'api' } }, { severity: 21, logger: 'db', service: 'api', ...TRACED, fields: { ...java, ...site('a.js') } }],
  "Cloud Logging's seconds and nanos": [{ severity: 'WARNING', message: 'm', timestamp: { seconds: Math.floor(SECONDS), nanos: 123e6 } }, {}],
  'a Cloud Logging export of text': [{ insertId: 'a', textPayload: 'm\n', timestamp: TIME, severity: 'WARNING', trace: `projects/p/traces/${TRACE}`, spanId: SPAN, resource: { labels: { service_name: 'api' } } }, { service: 'api', ...TRACED, fields: { insertId: 'a', resource: { labels: {} } } }],
  'a Cloud Logging export of JSON': [{ insertId: 'a', jsonPayload: { message: 'm', n: 1 }, timestamp: TIME, severity: 'WARNING' }, { fields: { n: 1 } }],
  Lambda: [{ timestamp: TIME, level: 'WARN', message: 'm', logger: 'db', trace_id: TRACE, span_id: SPAN, trace_flags: '01', errorType: 'E', errorMessage: 'no', stackTrace: ['E: no', '    at x'] }, { logger: 'db', ...TRACED, fields: { err: { name: 'E', message: 'no', stack: 'E: no\n    at x' } } }],
  "Lambda's own events": [{ time: TIME, type: 'platform.start', record: { requestId: 'a' } }, { body: 'platform.start', severity: 9 }],
  'a CloudWatch event': [{ timestamp: MILLIS + 5000, message: `${inner}\n`, logStreamName: 's' }, { host: 'h', fields: { n: 1, logStreamName: 's' } }],
  "a CloudWatch event of Lambda's text": [{ timestamp: MILLIS, message: `${TIME}\tab-12\tWARN\tm\n` }, { body: `${TIME}\tab-12\tWARN\tm` }],
  'a CloudWatch subscription': [{ messageType: 'DATA_MESSAGE', logGroup: 'g', logEvents: [{ id: '1', timestamp: MILLIS, message: inner }] }, { fields: { n: 1, logGroup: 'g' } }],
  'Logs Insights': [{ results: [[{ field: '@timestamp', value: '2026-03-01 10:00:00.123' }, { field: '@message', value: 'level=warn msg=m' }]], status: 'Complete' }, {}],
  "Azure Monitor's resource logs": [{ records: [{ time: TIME, resourceId: '/a', category: 'AppServiceConsoleLogs', operationName: 'o', level: 'Warning', resultDescription: 'm' }] }, { fields: { resourceId: '/a' } }],
  "Azure Monitor's traces": [{ TimeGenerated: TIME, Message: 'm', SeverityLevel: 2, OperationId: TRACE, ParentId: SPAN, AppRoleName: 'api' }, { service: 'api', ...TRACED }],
  "Azure Monitor's container logs": [{ TimeGenerated: LATER, LogMessage: JSON.parse(inner), PodName: 'p' }, { fields: { n: 1, PodName: 'p' } }],
  "OpenTelemetry's console exporter": [{ body: 'm', severity_text: 'WARN', timestamp: TIME, trace_id: `0x${TRACE}`, span_id: `0x${SPAN}` }, TRACED],
  'Fluent Bit': [{ date: SECONDS + 5, log: inner }, { fields: { n: 1 } }],
};

it.each(Object.entries(LINES))('reads %s', (_, [line, expected]) => {
  expect(shipped(line)).toMatchObject([
    {
      time: TIME,
      severity: 13,
      body: 'm',
      service: 'unknown_service',
      isGuess: false,
      ...expected,
    },
  ]);
});

it('reads what pino and winston themselves write', async () => {
  const stream = new PassThrough();
  const error = new TypeError('no');
  pino({ name: 'api' }, stream).error({ err: error, id: 2n ** 61n + 1n }, 'm');
  const { combine, errors, timestamp, json } = winston.format;
  const transport = new winston.transports.Stream({ stream });
  const logged = new Promise((resolve) => transport.once('logged', resolve));
  winston
    .createLogger({
      format: combine(errors({ stack: true }), timestamp(), json()),
      transports: [transport],
    })
    .error(Object.assign(error, { time: 212 }));
  await logged;
  const now = expect.stringContaining(`${new Date().getUTCFullYear()}-`);
  expect(shipped(stream.read())).toMatchObject([
    {
      time: now,
      severity: 17,
      service: 'api',
      fields: { id: 2n ** 61n + 1n, err: { stack: error.stack } },
    },
    { time: now, severity: 17, body: 'no', fields: { time: 212, err: { stack: error.stack } } },
  ]);
});

it.each(['bunyan', 'gcp', 'ecs', 'aws'])("reads logferry's own %s lines", async (format) => {
  const stream = lineSink();
  const error = new TypeError('no');
  const { record } = await capture(
    (log) => inSpan(() => log.fatal({ err: error, n: 1, event: 'e', channel: 'c' }, 'm')),
    { ndjson: { stream, format } },
  );
  expect(shipped(stream.text.join(''))).toMatchObject([
    {
      time: new Date(Number(record.time / 1_000_000n)).toISOString(),
      severity: 21,
      body: 'm',
      logger: record.scope.name,
      trace: record.traceId,
      span: record.spanId,
      isGuess: false,
      fields: {
        n: 1,
        event: 'e',
        channel: 'c',
        err: { name: 'TypeError', message: 'no', stack: expect.stringContaining(error.stack) },
      },
    },
  ]);
});

describe('a field', () => {
  it.each([212, 1_500_000_000, '212', 'noon'])('called time, %j, stays one', (time) => {
    for (const key of ['message', 'msg'])
      expect(shipped({ level: 'info', [key]: 'm', time, timestamp: TIME })).toMatchObject([
        { time: TIME, fields: { time } },
      ]);
  });

  it("that repeats the logger's own key does not replace it", () => {
    const line = `{"level":40,"time":${MILLIS},"pid":1,"hostname":"h","a":[{"time":1},"time"],"time":212,"level":"high","msg":"m"}`;
    expect(shipped(line)).toMatchObject([
      {
        time: TIME,
        severity: 13,
        fields: { a: [{ time: 1 }, 'time'], _time: 212, _level: 'high' },
      },
    ]);
  });

  it.each([
    [
      `{"level":40,"time":${MILLIS},"pid":1,"hostname":"h","a":1,"a":2,"msg":"x","msg":"m"}`,
      { a: 2, _a: 1, _msg: 'x' },
    ],
    [
      `{"time":"${TIME}","level":"WARN","msg":"m","msg":"x","level":"debug","time":"${LATER}"}`,
      { _msg: 'x', _level: 'debug', _time: LATER },
    ],
    [`{"level":"warn","time":212,"time":"${TIME}","message":"m"}`, { _time: 212 }],
    [
      `{"level":"warn","ts":${SECONDS},"msg":"m","o":[{"a" :1,"_a":"}\\":","a":3,"\\u0061":4}]}`,
      { o: [{ _a2: 1, _a: '}":', _a3: 3, a: 4 }] },
    ],
  ])('that is repeated keeps every value: %s', (line, fields) => {
    const [record] = shipped(line);
    expect([record.time, record.severity, record.body, record.fields]).toEqual([
      TIME,
      13,
      'm',
      fields,
    ]);
  });

  it('that is a large whole number with a point keeps every digit', () => {
    const [{ fields }] = shipped('{"level":"info","msg":"m","id":9007199254740993.0}');
    expect(fields).toEqual({ id: 2n ** 53n + 1n });
  });

  it('that is a duration is no time, even when the line has no other', () => {
    expect(shipped({ level: 'info', msg: 'm', time: 212 })).toMatchObject([
      { time: undefined, fields: { time: 212 } },
    ]);
  });

  it.each([
    { level: 'info', message: 'm', timestamp: TIME },
    { level: 30, msg: 'm', time: TIME },
  ])("called name or v stays one in a line that is not bunyan's", (line) => {
    const fields = { name: 'Ann', v: 2, _name: 'x', pid: 'none' };
    const [record] = shipped({ ...line, ...fields });
    expect([record.service, record.fields]).toEqual(['unknown_service', fields]);
  });

  it('that is no level, or no id, stays one', () => {
    const fields = { level: 'loud', traceId: 'abc', span_id: SPAN, trace_id: '0'.repeat(32) };
    expect(shipped({ msg: 'm', time: TIME, ...fields })).toMatchObject([
      { severity: 9, isGuess: true, trace: undefined, fields },
    ]);
    expect(shipped({ msg: 'm', level: 3, severity: 'WARNING' })).toMatchObject([
      { severity: 13, fields: { level: 3 } },
    ]);
    expect(shipped({ msg: 'm', level: 3 })).toMatchObject([
      { severity: 17, isGuess: true, fields: { level: 3 } },
    ]);
  });

  it('called __proto__ is only a field', () => {
    const [{ fields }] = shipped('{"level":"info","msg":"m","__proto__":{"a":1}}');
    expect(Object.entries(fields)).toEqual([['__proto__', { a: 1 }]]);
  });
});

it.each([
  [{ trace_id: TRACE.toUpperCase() }, TRACE, ''],
  [{ traceparent: `00-${TRACE}-${SPAN}-01` }, TRACE, SPAN],
  [{ trace_id: `0x${TRACE}`, span_id: `0x${SPAN}` }, TRACE, SPAN],
  [{ 'X-B3-TraceId': SPAN, 'X-B3-SpanId': SPAN }, SPAN.padStart(32, '0'), SPAN],
  [{ dd: { trace_id: '255', span_id: '16' } }, 'ff'.padStart(32, '0'), '10'.padStart(16, '0')],
])('finds the trace in %j', (ids, trace, span) => {
  expect(
    shipped({ level: 30, time: MILLIS, pid: 1, hostname: 'h', msg: 'm', ...ids }),
  ).toMatchObject([{ trace, span }]);
});

it("reads the level and the time of klog's text", () => {
  const [{ severity, time }] = shipped('E0301 10:00:00.123456    7 a.go:3] "m"', { text: true });
  expect([severity, new Date(time).toString()]).toEqual([
    17,
    expect.stringMatching(/Mar 01 \d+ 10:00:00/),
  ]);
});
