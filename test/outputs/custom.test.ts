import { createRecorder } from 'logferry/testing';
import { expect, it } from 'vitest';
import { range, startQuietly } from '../support/pipeline.ts';
import { inSpan } from '../support/tracing.ts';

it('records what was logged, and finds it by pattern or function', async () => {
  const recorder = createRecorder();
  const { log } = startQuietly({ outputs: [recorder] });
  const ids = await inSpan(() =>
    log.child({ order: { id: 7, items: [1, 2] } }).warn('slow payment'),
  );
  log.info('other');
  expect(recorder.records[0]).toMatchObject({
    ...ids,
    name: 'test',
    level: 'warn',
    severityNumber: 13,
  });
  expect(recorder.find({ message: /^slow/, fields: { order: { id: 7 } } })).toBe(
    recorder.records[0],
  );
  expect(recorder.find({ fields: { order: { items: [1] } } })).toBeUndefined();
  expect(recorder.filter((record) => record.level === 'info')).toEqual([recorder.records[1]]);
  recorder.clear();
  expect(recorder.records).toEqual([]);
});

it('bounds the recorder, and counts what it let go', () => {
  const recorder = createRecorder({ limit: 2 });
  const { log } = startQuietly({ outputs: [recorder] });
  for (const i of range(5)) log.info(i);
  expect([recorder.records.map((record) => record.message), recorder.dropped]).toEqual([
    ['3', '4'],
    3,
  ]);
});

it('keeps a failing output from the caller and from other outputs, and sums up its losses', async () => {
  const recorder = createRecorder();
  const throwing = {
    write() {
      throw new Error('broken');
    },
  };
  const rejecting = { write: () => Promise.reject(new Error('late')) };
  const { log, pipeline, problems } = startQuietly({ outputs: [throwing, rejecting, recorder] });
  for (const i of range(100)) log.info(i);
  await pipeline.flush();
  expect(recorder.records).toHaveLength(100);
  expect(problems.map(({ lost }) => lost)).toEqual([1, 1, 99, 99]);
});

it('flushes and shuts down an output, and gives up on one that hangs', async () => {
  const calls = [];
  const output = {
    write() {},
    flush: async () => calls.push('flush'),
    shutdown: () => calls.push('shutdown'),
  };
  const { pipeline } = startQuietly({ outputs: [output] });
  expect(await Promise.all([pipeline.shutdown(), pipeline.shutdown()])).toEqual([true, true]);
  expect(calls).toEqual(['flush', 'shutdown']);
  const hanging = startQuietly({ outputs: [{ write() {}, flush: () => new Promise(() => {}) }] });
  expect(await hanging.pipeline.flush({ timeout: 10 })).toBe(false);
  expect(hanging.said()).toContain('no answer within');
});

it('lets onError log without a loop', async () => {
  const recorder = createRecorder();
  const failing = { write: () => JSON.parse('{') };
  const { log, pipeline } = startQuietly({
    outputs: [failing, recorder],
    onError: (problem) => log.warn(problem),
  });
  log.info('m');
  await new Promise((resolve) => setTimeout(resolve, 20));
  expect(recorder.records.map((record) => record.level)).toEqual(['info', 'warn']);
  // A flush tells of the warning's own loss, once.
  expect([await pipeline.flush(), recorder.records.length]).toEqual([false, 3]);
});
