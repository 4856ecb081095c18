// All that the core and the front ends need from Node.js.
import { hostname } from 'node:os';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';

// Importing it would make the build of a snapshot print a warning.
const { AsyncLocalStorage, AsyncResource } = process.getBuiltinModule('node:async_hooks');

export interface AsyncStore<T> {
  getStore(): T | undefined;
  run<R>(value: T, fn: () => R): R;
  disable(): void;
}

export const host = { name: hostname(), pid: process.pid };

/** Asking `node:v8` costs a process milliseconds, so it is only asked under a flag that may build one. */
const snapshot = process.execArgv.some((flag) => /^--(build-s|experimental-sea)/.test(flag))
  ? process.getBuiltinModule('node:v8').startupSnapshot
  : undefined;

/** True under `node --build-snapshot`, where no handle, thread or descriptor may be kept. */
export function isBuildingSnapshot(): boolean {
  return Boolean(snapshot?.isBuildingSnapshot());
}

/** Runs `work` now, or if a snapshot is being built, in each process that starts from it. */
export function whenRunning(work: () => void): void {
  if (isBuildingSnapshot()) snapshot!.addDeserializeCallback(work);
  else work();
}

/** Stays true in each process that starts from the snapshot. */
export const isFromSnapshot: boolean = isBuildingSnapshot();

if (isFromSnapshot) whenRunning(() => Object.assign(host, { name: hostname(), pid: process.pid }));

export const isMainThread: boolean =
  isFromSnapshot || process.getBuiltinModule('node:worker_threads').isMainThread;

/** Without `hasRef`, Jest would list it among the handles that keep a process alive. */
const outside = new (class extends AsyncResource {
  hasRef(): boolean {
    return false;
  }
})('logferry');

/** Runs `work` outside the caller's async context, which a timer or socket would keep alive. */
export function detached<T>(work: () => T): T {
  return outside.runInAsyncScope(work);
}

/** Whether a call of `fn` is under way. It takes microseconds, and says yes where it cannot tell. */
export function isOnStack(fn: Function): boolean {
  const { stackTraceLimit } = Error;
  if (process.versions.bun || !Reflect.set(Error, 'stackTraceLimit', 1)) return true;
  // V8 leaves out the frames down to the function, and so all of them if that is not there.
  const [found, empty] = [fn, () => {}].map((top) => {
    const holder: { stack?: unknown } = {};
    Error.captureStackTrace(holder, top);
    return holder;
  });
  Error.stackTraceLimit = stackTraceLimit;
  return found.stack !== empty.stack;
}

export function createAsyncStore<T>(): AsyncStore<T> {
  return new AsyncLocalStorage<T>();
}

export function utf8Length(text: string): number {
  return Buffer.byteLength(text);
}

export function toBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
}

export function fromBase64(text: string): Uint8Array {
  return new Uint8Array(Buffer.from(text, 'base64'));
}

/** One line, at full depth. The value rules have bounded the input already. */
export function inspectPlain(value: unknown): string {
  return inspect(value, {
    depth: null,
    compact: true,
    breakLength: Infinity,
    maxArrayLength: null,
    maxStringLength: null,
  });
}

/** A timer that does not keep the process alive. */
export function backgroundTimer(callback: () => void, delay: number): NodeJS.Timeout {
  return detached(() => setTimeout(callback, delay)).unref();
}

const { uptime } = process;

/** Milliseconds on a clock that never steps and that no test fakes, for deadlines and backoff. */
export function now(): number {
  return uptime() * 1000;
}

let neverChanges: Int32Array | undefined;

export function sleepSync(milliseconds: number): void {
  Atomics.wait((neverChanges ??= new Int32Array(new SharedArrayBuffer(4))), 0, 0, milliseconds);
}

export function pathOfUrl(url: URL): string {
  return fileURLToPath(url);
}

let inherited: Record<string, string | undefined> = {};

/** For a Worker whose own `env` lacks the main thread's settings. */
export function inheritVariables(variables: typeof inherited): void {
  inherited = variables;
}

export function variable(name: string): string | undefined {
  return process.env[name] ?? inherited[name];
}
