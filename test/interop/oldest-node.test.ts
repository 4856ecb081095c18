// Node.js 20 has neither `JSON.rawJSON` nor a reviver's `source`.
import { expect, it } from 'vitest';
import { BIN, fileWith, runWith } from '../cli/command.ts';
import { launch, writeScript } from '../support/process.ts';
import { nodeOf } from './installing.ts';

const MEMBERS =
  '"id":9007199254740993,"ids":[-12345678901234567890123],"text":"a:9007199254740995"';
const LINE = `{"level":30,"time":"2026-03-01T10:00:00.123Z","msg":"m",${MEMBERS}}\n`;

it.each([
  ['view', '-0'],
  ['query', '--ndjson', '--where', 'id=9007199254740993'],
])('keeps every digit in %s', async (...args) => {
  const { stdout } = await runWith(await nodeOf('20.19'), [BIN, ...args, fileWith(LINE)]);
  expect(stdout).toContain(MEMBERS);
});

it('keeps every digit in a store', async () => {
  const script = writeScript(`
    import { createFileStore } from 'logferry/stores';
    const store = createFileStore({ path: ${JSON.stringify(fileWith(LINE))} });
    for await (const record of store.stream()) console.log(record.id, JSON.stringify(record.ids));
    await store.close();`);
  const { stdout } = await launch(await nodeOf('20.19'), [script]);
  expect(stdout).toBe('9007199254740993n ["-12345678901234567890123"]\n');
});
