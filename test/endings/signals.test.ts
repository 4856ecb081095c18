import { expect, it } from 'vitest';
import { until } from '../support/pipeline.ts';
import { preamble, runScript } from '../support/process.ts';
import { startReceiver } from '../support/receiver.ts';

async function signalled(signal, { before = '', after = '' }) {
  const receiver = await startReceiver();
  const options = {
    otlp: { ...receiver.otlp, batch: { delay: 60_000 } },
    exitHooks: { timeout: 15_000 },
  };
  const app = runScript(
    `${before} ${preamble(options)} const timer = setInterval(() => {}, 1000); ${after} log.info('a'); console.log('ready');`,
  );
  await until(() => app.output.stdout);
  app.child.kill(signal);
  return { ...(await app), bodies: receiver.bodies() };
}

it.each(['SIGTERM', 'SIGINT', 'SIGHUP'])('delivers, then dies of %s', async (signal) => {
  expect(await signalled(signal, {})).toMatchObject({ signal, code: null, bodies: ['a'] });
});

const GRACEFUL = `() => setTimeout(() => { log.info('closed'); process.exitCode = 7; clearInterval(timer); }, 50)`;

it.each(
  ['on', 'once', 'prependOnceListener'].flatMap((method) => [
    [method, 'before'],
    [method, 'after'],
  ]),
)("leaves the ending to the app's %s handler, set %s start", async (method, when) => {
  const result = await signalled('SIGTERM', {
    [when]: `process.${method}('SIGTERM', ${GRACEFUL});`,
  });
  expect(result).toMatchObject({ signal: null, code: 7, bodies: ['a', 'closed'] });
});

it.each([
  ['exits', `process.on('SIGTERM', () => { log.info('b'); process.exit(9); });`, 9, null],
  [
    'raises the signal again',
    `process.once('SIGTERM', () => { log.info('b'); process.kill(process.pid, 'SIGTERM'); });`,
    null,
    'SIGTERM',
  ],
  [
    'is signal-exit',
    `import { onExit } from 'signal-exit'; onExit(() => void log.info('b'));`,
    null,
    'SIGTERM',
  ],
])("delivers when the app's handler %s", async (_, handler, code, signal) => {
  for (const when of ['before', 'after']) {
    expect(await signalled('SIGTERM', { [when]: handler })).toMatchObject({
      code,
      signal,
      bodies: ['a', 'b'],
    });
  }
});

it('still dies of a signal that the last statement sent', async () => {
  const { signal } = await runScript(`${preamble({})} process.kill(process.pid, 'SIGTERM');`);
  expect(signal).toBe('SIGTERM');
});

it('takes process.emit for no real signal', async () => {
  const { code, stdout } = await runScript(
    `${preamble({})} process.emit('SIGINT'); setTimeout(() => console.log('alive'), 20);`,
  );
  expect([code, stdout]).toEqual([0, 'alive\n']);
});

it('delivers though the signal comes twice, as it does through npm', async () => {
  const receiver = await startReceiver({
    answer: (_, index) => (index === 0 && app.child.kill('SIGINT') ? { status: 503 } : {}),
  });
  const options = {
    otlp: { ...receiver.otlp, batch: { delay: 60_000 } },
    exitHooks: { timeout: 15_000 },
  };
  const app = runScript(`${preamble(options)} log.info('a'); process.kill(process.pid, 'SIGINT');`);
  expect([(await app).signal, receiver.bodies()]).toEqual(['SIGINT', ['a']]);
});
