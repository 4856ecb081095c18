import { appendFileSync, readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { transformSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { range, until } from '../support/pipeline.ts';
import { launch, parseLines, ROOT, runApp, tempFolder } from '../support/process.ts';
import { BIN, fileWith, logferry, ndjson, record, runWith, TIME } from './command.ts';

const MILLIS = Date.parse(TIME);
const view = async (input, ...args) => (await logferry(args, { input })).stdout;
const otlpLine = (logRecord) => ({
  resourceLogs: [
    {
      resource: { attributes: [{ key: 'service.name', value: { stringValue: 'shop' } }] },
      scopeLogs: [{ scope: { name: 'api' }, logRecords: [logRecord] }],
    },
  ],
});

it('recognises each dialect', async () => {
  const lines = [
    { level: 40, time: MILLIS, pid: 7, hostname: 'h', msg: 'pino' },
    { time: TIME, hostname: 'h', pid: 7, level: 'warn', name: 'a', message: 'bole' },
    { time: TIME, hostname: 'h', pid: '7', name: 'a', level: 'warn', msg: 'poleno' },
    { ts: MILLIS, ns: 'a', topic: 'warn', msg: 'studio', data: { n: 1 } },
    { n: 1, level: 'warn', type: 'jog', timestamp: MILLIS },
    { timestamp: TIME, level: 'warn', message: 'log2json' },
    { service: 'a', hostname: 'h', level: 3, msg: 'early', time: TIME, v: 0 },
    otlpLine({
      timeUnixNano: `${MILLIS}000000`,
      severityNumber: 13,
      body: { stringValue: 'otlp' },
    }),
    { log: JSON.stringify(record({ level: 40, msg: 'docker' })), stream: 'stdout', time: TIME },
  ];
  expect((await view(ndjson(lines))).replaceAll(`[${TIME}]  WARN`, '').split('\n')).toEqual([
    ': 7 on h: pino',
    ': a/7 on h: bole',
    ': a/7 on h: poleno',
    ': a: studio (n=1, logferry.topic=warn)',
    ': jog (n=1)',
    ': log2json',
    ': a on h: early',
    ': api: otlp (service=shop)',
    ': api/7 on h: docker',
    '',
  ]);
});

describe('input as people have it', () => {
  const records = [record({ msg: 'é😀' }), record({ level: 50 })];
  const clean = ndjson(records);
  const changed = (change) => ndjson(records.map((one) => ({ ...one, ...change(one) })));

  it.each(
    Object.entries({
      'a byte-order mark': `\ufeff${clean}`,
      'UTF-16 with CRLF': Buffer.from(`\ufeff${clean.replaceAll('\n', '\r\n')}`, 'utf16le'),
      'big-endian UTF-16, gzipped': gzipSync(Buffer.from(`\ufeff${clean}`, 'utf16le').swap16()),
      'a banner, blank lines and a cut last line': `> app@1 start\n\n${clean}\n{"name":"ap`,
      'no last newline': clean.trimEnd(),
      'level names': changed(({ level }) => ({ level: level === 30 ? 'Info' : 'ERROR' })),
      'a zone offset': changed(() => ({ time: '2026-03-01 12:00:00,123+02' })),
      'epoch seconds': changed(() => ({ time: MILLIS / 1000 })),
      'epoch milliseconds': changed(() => ({ time: MILLIS })),
      'epoch nanoseconds': changed(() => ({ time: MILLIS * 1e6 })),
      'epoch nanoseconds as text': changed(() => ({ time: `${MILLIS}000000` })),
    }),
  )('%s', async (_, input) => {
    expect(await logferry(['-0', '--strict', fileWith(input)])).toMatchObject({
      stdout: clean,
      stderr: '',
      code: 0,
    });
  });

  it('names a line in a code page, and reads it when told which', async () => {
    const input = Buffer.from(ndjson([record(), record({ msg: 'é' })]), 'latin1');
    expect((await logferry([], { input })).stderr).toContain('line 2 is not UTF-8');
    expect(await view(input, '-o', 'simple', '--encoding', 'latin1')).toBe('INFO - m\nINFO - é\n');
  });

  it('keeps a prefix in the view', async () => {
    const line = ndjson([record()]);
    expect(await view(`\u001b[36mweb-1  | \u001b[0m${line}[pod/a/b] ${line}`, '-o', 'simple')).toBe(
      'web-1  | INFO - m\n[pod/a/b] INFO - m\n',
    );
  });

  it('shows odd shapes', async () => {
    const odd = [
      { res: { headers: null } },
      { req: 5 },
      { err: { stack: [1] } },
      { name: {}, src: [], msg: 7, time: 'noon' },
      {},
    ].map(record);
    const deep = `${JSON.stringify(record()).slice(0, -1)},"a":${'['.repeat(100_000)}${']'.repeat(100_000)}}`;
    const { stdout, code, stderr } = await logferry([], {
      input: `${ndjson(odd)}{"resourceLogs":[7,null]}\n${deep}\n`,
    });
    expect([code, stderr, stdout.match(/INFO/g).length]).toEqual([0, '', 5]);
    for (const part of ['res.headers=null', 'req=5', '"stack": [', '[7,null]', ']]]]}'])
      expect(stdout).toContain(part);
  });

  it('skips a line past the limit, says which, and reads on', async () => {
    const input = ndjson([
      record({ msg: 'a' }),
      record({ msg: 'x'.repeat(500_000) }),
      record({ msg: 'b' }),
    ]);
    expect(await logferry(['-o', 'simple', '--max-line', '1k'], { input })).toMatchObject({
      stdout: 'INFO - a\nINFO - b\n',
      stderr: expect.stringContaining('skipped line 2, which is over 1024 bytes'),
      code: 1,
    });
  });

  it('shows what it can of cut gzip data, and says so', async () => {
    const zipped = gzipSync(ndjson(range(5000).map((n) => record({ n }))));
    const { stdout, stderr, code } = await logferry([
      '-0',
      '--strict',
      fileWith(zipped.subarray(0, -2000)),
    ]);
    expect([parseLines(stdout).length > 3000, stderr, code]).toEqual([
      true,
      expect.stringContaining('cut short'),
      1,
    ]);
  });

  it.each(['-o long', '-o short', '-o simple', '-j', '-o inspect', '-f fancy', '-f basic'])(
    'never lets logged text drive the terminal (%s)',
    async (flags) => {
      const bad = '\u001b]0;x\u0007\u009b2J\r';
      const input = `${bad.trim()}\n${bad.trim()}${ndjson([record({ name: bad, msg: bad, [bad]: bad, req: { url: bad, headers: { [bad]: bad } }, err: { stack: bad }, src: { file: bad } })])}`;
      // oxlint-disable-next-line no-control-regex
      expect(await view(input, ...flags.split(' '))).not.toMatch(/\u001b\]|[\u0007\u009b\r]/);
    },
  );
});

it('filters by age, time and trace', async () => {
  const trace = 'ab'.repeat(16);
  const input = ndjson(
    [120, 10, 1].map((age) =>
      record({
        msg: `${age}`,
        time: new Date(Date.now() - age * 60_000),
        trace_id: age === 10 ? trace : undefined,
      }),
    ),
  );
  const shown = async (...args) => (await view(input, '-o', 'simple', ...args)).match(/\d+/g);
  expect(
    await Promise.all([
      shown('--since', '15m'),
      shown('--until', new Date(Date.now() - 300_000).toISOString()),
      shown('--trace', trace.toUpperCase()),
    ]),
  ).toEqual([['10', '1'], ['120', '10'], ['10']]);
});

it.each([
  '-f fancy',
  '-f basic',
  '--no-ts --stack',
  '--format basic --no-topic --no-ns --stack message',
  '--no-data --no-stack',
])('prints what emojilog does for "%s"', async (flags) => {
  const input = `plain text\nweb | ${ndjson([
    {
      ts: MILLIS,
      ns: 'app db',
      topic: 'disk',
      msg: 'saved',
      data: { bytes: 2048, ms_write: 1500, list: [1, 'a'] },
    },
    {
      ts: MILLIS,
      ns: 'app',
      topic: 'error',
      stack: 'Error: x\n    at a (b.js:1:1)\n    at c (d.js:2:2)',
      cause: 'Error: y\n    at e (f.js:3:3)',
    },
  ])}`;
  const original = await runWith(join(ROOT, 'node_modules/.bin/emojilog'), flags.split(' '), {
    input,
  });
  expect(await view(input, ...flags.split(' '))).toBe(original.stdout);
});

it('rewrites stacks through a source map', async () => {
  const { code, map } = transformSync('const a = 1;\n\nthrow new Error(a);', {
    sourcemap: true,
    minify: true,
    sourcefile: 'source.js',
  });
  const input = ndjson([
    record({ err: { stack: `Error: 1\n    at run (bundle.js:1:${code.indexOf('new') + 1})` } }),
  ]);
  expect(await view(input, '--map', fileWith(map))).toContain('at run (source.js:3:7)');
});

it('follows a file through rotations and truncation', async () => {
  const line = (n) => ndjson([record({ msg: `${n}` })]);
  const path = fileWith(line(0));
  const following = logferry(['--follow', '-o', 'simple', path]);
  const seen = (n) => until(() => following.output.stdout.includes(`${n}`));
  await seen(0);
  appendFileSync(path, line(1).slice(0, 20));
  appendFileSync(path, line(1).slice(20));
  following.child.kill('SIGSTOP');
  renameSync(path, `${path}.2`);
  writeFileSync(`${path}.1`, line(2));
  writeFileSync(path, line(3) + line(4));
  following.child.kill('SIGCONT');
  await seen(4);
  writeFileSync(path, line(5));
  await seen(5);
  expect(following.output.stdout.match(/\d/g).join('')).toBe('012345');
});

it('ends quietly under head', async () => {
  const path = fileWith(ndjson(range(50_000).map(() => record())));
  expect(
    await launch('bash', ['-o', 'pipefail', '-c', '"$0" -o simple "$1" | head -1', BIN, path]),
  ).toMatchObject({ stdout: 'INFO - m\n', stderr: '', code: 0 });
});

it("shows the app's last lines after Ctrl-C", async () => {
  const viewing = logferry(['-o', 'simple'], { input: null });
  viewing.child.stdin.write(ndjson([record()]));
  await until(() => viewing.output.stdout);
  viewing.child.kill('SIGINT');
  setTimeout(() => viewing.child.stdin.end(ndjson([record({ msg: 'bye' })])), 100);
  expect(await viewing).toMatchObject({ stdout: 'INFO - m\nINFO - bye\n', code: 0 });
});

it('pages and colours files on a terminal', async () => {
  const { stdout } = await runWith(
    'script',
    ['-qec', `${BIN} ${fileWith(ndjson([record()]))}`, '/dev/null'],
    { input: null, env: { PAGER: 'sed s/^/paged:/', TERM: 'xterm' } },
  );
  expect(stdout).toContain(`paged:[${TIME}] \u001b[36m INFO`);
});

it('watches a running process below its level, over a private socket', async () => {
  const env = { TMPDIR: tempFolder() };
  const app = runApp(
    { live: true, service: 'shop', ndjson: true },
    `log.level('warn'); log.warn('up'); setInterval(() => log.debug('detail'), 10);`,
    { env },
  );
  await until(() => app.output.stdout);
  expect(statSync(join(env.TMPDIR, readdirSync(env.TMPDIR)[0])).mode & 0o777).toBe(0o700);
  expect(await logferry(['-p', 'other'], { env })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('live: true'),
  });
  const viewers = [`${app.child.pid}`, 'shop', '*'].map((who) =>
    logferry(['-p', who, '-o', 'simple'], { env }),
  );
  await until(() => viewers.every(({ output }) => output.stdout.includes('DEBUG - detail')));
  app.child.kill();
  expect((await Promise.all(viewers)).map(({ code }) => code)).toEqual([0, 0, 0]);
  expect(parseLines((await app).stdout)).toHaveLength(1);
});

it.each(['view', 'query', 'ship', 'spool', 'serve'])(
  'explains every flag of %s in its help',
  async (name) => {
    const { command } = await import(`../../src/cli/${name}.ts`);
    const { stdout } = await logferry([name, '--help']);
    const unexplained = command.flags.filter(
      (flag) =>
        !flag
          .replace('=', '')
          .split('|')
          .some((form) => stdout.includes(`-${form}`)),
    );
    expect(unexplained).toEqual([]);
  },
);

describe('a long input', () => {
  const records = range(60_000).map((n) =>
    record({ msg: `é ${n}`, level: n % 7 ? 30 : 20, nested: n % 100 ? undefined : { n } }),
  );
  const input = `${ndjson(records)}not JSON\n`;
  const flags = ['--color', '-l', 'info', '-o', 'short'];

  it('prints the same from its threads as from one', async () => {
    // A condition keeps the work on the main thread.
    const expected = await view(input, ...flags, '-c', 'true');
    expect(expected).toContain('é 59999');
    expect((await view(input, ...flags)) === expected).toBe(true);
  });

  it('loses no line when its threads fail', async () => {
    const failing = `data:text/javascript,import { isMainThread } from 'node:worker_threads';
      if (!isMainThread) throw new Error('no threads');`;
    const args = ['--import', failing, BIN, '-0'];
    const { code, stdout } = await runWith(process.execPath, args, { input });
    expect([code, stdout === input]).toEqual([0, true]);
  });
});
