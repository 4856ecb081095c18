import type { MessagePort } from 'node:worker_threads';
import { sleepSync } from '../../platform/runtime.js';
import type { WireReply, WireRequest } from '../otlp/wire/types.js';
import {
  IS_UP,
  REPLIES,
  type Command,
  type Job,
  type Reply,
  type ThreadSetup,
} from './messages.js';

let thread: BackgroundThread | Error | undefined;

/** Starts it on first use. Throws where there can be none, as under Node's permission model. */
export function backgroundThread(): BackgroundThread {
  try {
    thread ??= new BackgroundThread();
  } catch (error) {
    thread = error as Error;
  }
  if (thread instanceof BackgroundThread) return thread;
  throw thread;
}

export function isThreadStarting(): boolean {
  return thread instanceof BackgroundThread && !thread.isUp;
}

/** Returns the function that ends the job, or undefined where there can be no thread. */
export function beginJob(what: Job): (() => void) | undefined {
  try {
    const running = backgroundThread();
    const job = running.begin(what);
    return () => running.end(job);
  } catch {
    return undefined;
  }
}

/** The one thread that acts while the app's is busy, or has stopped for good. */
export class BackgroundThread {
  readonly #threads = process.getBuiltinModule('node:worker_threads');
  readonly #signals = new Int32Array(new SharedArrayBuffer(8));
  readonly #port: MessagePort;
  readonly #waiting = new Map<number, { job: number; done(reply: WireReply): void }>();
  #lastId = 0;
  #received = 0;

  constructor() {
    const { port1, port2 } = new this.#threads.MessageChannel();
    const workerData: ThreadSetup = { port: port2, signals: this.#signals };
    this.#port = port1;
    const worker = new this.#threads.Worker(EMBEDDED_THREAD, {
      name: 'logferry',
      eval: true,
      workerData,
      transferList: [port2],
      // The app's preloads would start its tracing, or logferry itself, again in the thread.
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: '' },
      resourceLimits: { maxYoungGenerationSizeMb: 2 },
    });
    worker.on('error', () => {}).unref();
  }

  get isUp(): boolean {
    return Atomics.load(this.#signals, IS_UP) === 1;
  }

  /** Returns the job's number. */
  begin(what: Job): number {
    const job = ++this.#lastId;
    this.#post({ type: 'begin', job, what });
    return job;
  }

  end(job: number): void {
    this.#post({ type: 'end', job });
    for (const [id, request] of this.#waiting) if (request.job === job) this.#waiting.delete(id);
  }

  /** `done` is called from a later `wait`. */
  send(job: number, request: WireRequest, done: (reply: WireReply) => void): void {
    const id = ++this.#lastId;
    this.#post({ type: 'send', job, id, request });
    this.#waiting.set(id, { job, done });
  }

  /** Blocks until there is a reply, or for `timeout` ms, and hands out all that there are. */
  wait(timeout: number): void {
    Atomics.wait(this.#signals, REPLIES, this.#received, timeout);
    while (this.#received !== Atomics.load(this.#signals, REPLIES)) {
      const answer = this.#threads.receiveMessageOnPort(this.#port)?.message as Reply | undefined;
      if (!answer) return sleepSync(1);
      this.#received++;
      const request = this.#waiting.get(answer.id);
      this.#waiting.delete(answer.id);
      request?.done(answer.reply);
    }
  }

  #post(command: Command): void {
    this.#port.postMessage(command);
  }
}
