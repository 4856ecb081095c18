import { createRecorder } from 'logferry/testing';
import { createLogger, start } from 'logferry';
import { onTestFinished, vi } from 'vitest';
import { startReceiver } from './receiver.ts';

/** A pipeline for one test, with its problems collected. */
export function startQuietly(options = {}) {
  const problems = [];
  const pipeline = start({
    ndjson: false,
    exitHooks: false,
    onError: (problem) => problems.push(problem),
    ...options,
  });
  onTestFinished(() => pipeline.shutdown({ timeout: 0 }));
  const said = () => problems.map((problem) => problem.message).join('\n');
  return { pipeline, problems, said, log: createLogger({ name: 'test' }) };
}

/** A pipeline that ships to a receiver of its own. */
export async function startShipping({ protocol, answer, tls, otlp, ...options } = {}) {
  const receiver = await startReceiver({ protocol, answer, tls });
  const retry = { initialDelay: 5, maxDelay: 20 };
  return { receiver, ...startQuietly({ ...options, otlp: { ...receiver.otlp, retry, ...otlp } }) };
}

export function lineSink() {
  const text = [];
  return {
    text,
    write: (line) => text.push(line),
    lines: () => text.map((line) => JSON.parse(line)),
  };
}

/** Runs `emit(log, pipeline)`, and returns what both outputs made of it. */
export async function capture(emit, options = {}) {
  const stream = lineSink();
  const { pipeline, receiver, log, problems } = await startShipping({
    ndjson: { stream },
    ...options,
    // One request at a time, so that records arrive in the order of their lines.
    otlp: { concurrency: 1, ...options.otlp },
  });
  await emit(log, pipeline);
  await pipeline.flush();
  const [lines, { records, requests }] = [stream.lines(), receiver];
  return {
    lines,
    records,
    line: lines[0],
    record: records[0],
    text: stream.text.join(''),
    requests,
    problems,
  };
}

export const until = (condition, timeout = 15_000) =>
  vi.waitUntil(condition, { timeout, interval: 5 });

export const range = (count) => Array.from({ length: count }, (_, i) => i);

export function stubEnv(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
}

/** A pipeline whose records are kept in memory. */
export function startRecording(options = {}) {
  const recorder = createRecorder();
  const messages = () => recorder.records.map(({ message }) => message);
  return { recorder, messages, ...startQuietly({ outputs: [recorder], ...options }) };
}
