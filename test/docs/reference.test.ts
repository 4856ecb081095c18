// The reference pages name all that the code has.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readPage } from '../support/manual.ts';
import { ROOT, runScript } from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';

const found = (text, pattern) => Array.from(text.matchAll(pattern), (match) => match[1]);

const SOURCE = readdirSync(join(ROOT, 'src'), { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => readPage(`src/${name}`))
  .join('\n');

const variablesInSource = () => [
  ...found(SOURCE, /'((?:OTEL|LOGFERRY)_[A-Z_]+)'/g),
  ...found(
    SOURCE,
    /(?:process\.env\.|process\.env\['|\b(?:variable|env\.(?!otlp|ignore|warn)\w+)\(')(\w+)/g,
  ),
  ...found(SOURCE, /{([^{}]*)} = process\.env/g).flatMap((names) => names.match(/\w+/g)),
  ...found(SOURCE, /env\.otlp\('(\w+)'/g).map((suffix) => `OTEL_EXPORTER_OTLP_${suffix}`),
];

/** Some names are put together at run time, so a run finds what a search cannot. */
async function variablesInRun() {
  const { url } = await startReceiver();
  const { stdout } = await runScript(`
    const names = new Set();
    process.env = new Proxy(process.env, { get: (env, name) => (names.add(name), env[name]) });
    await import('logferry/register');
    const { start } = await import('logferry');
    for (const endpoint of ['${url}', '${url.replace('http', 'https')}'])
      start({ otlp: { endpoint }, counters: { otlp: true }, exitHooks: false });
    console.log([...names].join('\\n'));
  `);
  return found(stdout, /^((?:OTEL|LOGFERRY)_\w+|\w+_PROXY)$/gm);
}

/** The page gives the forms for one signal by a rule. */
const generic = (name) => name.toUpperCase().replace(/(?<=_OTLP_)(LOGS|METRICS)_/, '');

it('lists in environment.md the variables that the code reads, and no others', async () => {
  const readByNodeOrThePager = ['TMPDIR', 'TZ', 'LESS'];
  const read = [...variablesInSource(), ...(await variablesInRun()), ...readByNodeOrThePager];
  const firstCells = found(readPage('docs/environment.md'), /^\|([^|]*)/gm).join();
  const listed = found(firstCells, /`(\w+)`/g);
  expect(new Set(listed.map(generic))).toEqual(new Set(read.map(generic)));
});

const MEMBER = /^ {2}(?:readonly |get )?(\w+)\??[:(]/gm;

it.each([
  ['src/setup/options.ts', MEMBER, ['api']],
  ['src/setup/types.ts', MEMBER, ['api']],
  ['src/front/bunyan/types.ts', MEMBER, ['api']],
  ['src/record/plain-record.ts', MEMBER, ['api']],
  ['src/record/stats.ts', MEMBER, ['api', 'delivery']],
  ['src/record/problems.ts', /^ {2}\| '(\w+)'/gm, ['troubleshooting']],
  ['package.json', /^ {4}"\.(\/[a-z]+)(?:\/\*)?": {/gm, ['api']],
])('has each public name of %s', (file, pattern, pages) => {
  const text = pages.map((page) => readPage(`docs/${page}.md`)).join('');
  const code = found(text.replace(/^```[^]*?^```/gm, ''), /`([^`]+)`/g).join(' ');
  const names = found(readPage(file), pattern);
  expect(names.length).toBeGreaterThan(5);
  expect(names.filter((name) => !new RegExp(`\\b${name}\\b`).test(code))).toEqual([]);
});
