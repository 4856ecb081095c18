// The one thread that acts while the app's is busy, or has stopped for good. It is only a helper:
// when it fails, its work goes back to the app's thread, and the next need for it starts another.
import type { MessagePort, Worker } from 'node:worker_threads';
import { detached, isFromSnapshot, now } from '../../platform/runtime.js';
import { retryDelay } from '../../platform/waiting.js';
import type { Report } from '../../record/problems.js';
import { reportLostWatch, threadFailure } from './failure.js';
import type { WireReply } from '../otlp/wire/types.js';
import { IN_CHARGE, LAST_BEGUN, REPLIES } from './messages.js';
import type { Command, Reply, SendCommand, ThreadSetup, WatchCommand } from './messages.js';
import { sharedWords } from './shared-memory.js';

/** A thread that begins no request for this long has failed unseen, or is very slow to start. */
const SILENCE_MS = 800;
const [FIRST_RESTART_MS, LONGEST_RESTART_MS] = [1000, 60_000];

interface Request {
  readonly command: SendCommand;
  readonly done: (reply: WireReply) => void;
  /** Set when the thread has failed. */
  failure?: WireReply;
}

let instance: BackgroundThread | undefined;

export function backgroundThread(): BackgroundThread {
  return (instance ??= new BackgroundThread());
}

class BackgroundThread {
  readonly #threads = process.getBuiltinModule('node:worker_threads');
  readonly #signals = sharedWords(3);
  /** By id: the thread in charge, and any that are starting. */
  readonly #started = new Map<number, { worker: Worker; port: MessagePort }>();
  readonly #requests = new Map<number, Request>();
  #defaults: Command | undefined;
  #lastId = 0;
  #repliesSeen = 0;
  #lastSign = { value: 0, at: 0 };
  #failures = 0;
  #mayWatchAt = 0;
  /** That of the last output to rely on a watch. A request's failure is told by its sender. */
  #report: Report | undefined;

  /** The id of the thread that runs, if it is above zero. */
  get inCharge(): number {
    return this.#signals[IN_CHARGE];
  }

  get isStarting(): boolean {
    return this.#started.size > 0 && this.inCharge === 0;
  }

  newJob(): number {
    return ++this.#lastId;
  }

  /** Never throws. Where no thread runs, nothing is ever shown as watched. */
  watch(command: WatchCommand, report: Report): void {
    this.#noticeEnd();
    if (this.#started.size === 0 && now() < this.#mayWatchAt) return;
    this.#report = report;
    try {
      this.#post(command);
    } catch (error) {
      // No failure: the user chose a snapshot, or Node's permission model.
      if (isFromSnapshot || Object(error).code === 'ERR_ACCESS_DENIED') this.#mayWatchAt = Infinity;
      else this.#fail(error);
    }
  }

  /** Throws if no thread can be started. */
  setDefaults(command: Command & { type: 'defaults' }): void {
    this.#defaults = undefined;
    this.#post(command);
    this.#defaults = command;
  }

  /** The same. `done` is called from a later `wait`. */
  send(request: Omit<SendCommand, 'type' | 'id'>, done: Request['done']): void {
    const command: SendCommand = { ...request, type: 'send', id: ++this.#lastId };
    if (!this.#hasUnbegun()) this.#lastSign.at = now();
    this.#post(command);
    this.#requests.set(command.id, { command, done });
  }

  /** Ends the job's requests, whose `done` is never called. */
  close(job: number): void {
    for (const { port } of this.#started.values()) port.postMessage({ type: 'close', job });
    for (const [id, { command }] of this.#requests)
      if (command.job === job) this.#requests.delete(id);
  }

  /** Blocks until there is a reply, or for `timeout` ms, and hands out all that there are. */
  wait(timeout: number): void {
    Atomics.wait(this.#signals, REPLIES, this.#repliesSeen, timeout);
    this.#repliesSeen = Atomics.load(this.#signals, REPLIES);
    const port = this.#started.get(Math.abs(this.inCharge))?.port;
    for (let next; (next = port && this.#threads.receiveMessageOnPort(port));)
      this.#answer(next.message as Reply);
    this.#noticeEnd();
    this.#noticeSilence();
    for (const [id, { failure }] of this.#requests)
      if (failure) this.#answer({ id, reply: failure });
  }

  #answer({ id, reply }: Reply): void {
    const request = this.#requests.get(id);
    this.#requests.delete(id);
    request?.done(reply);
  }

  #post(command: Command): void {
    this.#noticeEnd();
    if (this.#started.size === 0) this.#start();
    for (const { port } of this.#started.values()) port.postMessage(command);
  }

  #start(): void {
    // Node 24 aborts such a process when a Worker loads `node:net`.
    if (isFromSnapshot)
      throw new Error('no thread can start from a snapshot; await shutdown() first');
    const { port1: port, port2 } = new this.#threads.MessageChannel();
    const workerData: ThreadSetup = { id: ++this.#lastId, port: port2, signals: this.#signals };
    const options = {
      name: 'logferry',
      eval: true,
      workerData,
      transferList: [port2],
      // The app's preloads would start its tracing, or logferry itself, again in the thread.
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: '', NODE_NO_WARNINGS: '1' },
      resourceLimits: { maxYoungGenerationSizeMb: 2 },
    };
    const worker = detached(() => new this.#threads.Worker(EMBEDDED_THREAD, options));
    const lose = (cause: unknown): void => {
      if (!this.#started.delete(workerData.id)) return;
      if (this.#started.size === 0 || Math.abs(this.inCharge) === workerData.id) this.#fail(cause);
    };
    worker.on('error', lose).on('exit', () => lose('it ended'));
    worker.unref();
    this.#started.set(workerData.id, { worker, port });
    if (this.#defaults) port.postMessage(this.#defaults);
    for (const { command, failure } of this.#requests.values())
      if (!failure) port.postMessage(command);
  }

  #hasUnbegun(): boolean {
    const lastBegun = Atomics.load(this.#signals, LAST_BEGUN);
    return [...this.#requests].some(([id, { failure }]) => id > lastBegun && !failure);
  }

  #noticeEnd(): void {
    if (this.inCharge < 0) this.#fail('it ended');
  }

  /** A thread that cannot start, or is terminated, says so only to an event loop that turns. */
  #noticeSilence(): void {
    const value = this.inCharge + Atomics.load(this.#signals, LAST_BEGUN);
    if (value !== this.#lastSign.value) this.#lastSign = { value, at: now() };
    if (now() - this.#lastSign.at < SILENCE_MS * this.#started.size || !this.#hasUnbegun()) return;
    this.#lastSign.at = now();
    try {
      if (this.inCharge === 0) this.#start();
      else this.#fail('it does not answer');
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(cause: unknown): void {
    const problem = threadFailure(cause);
    for (const { worker } of this.#started.values()) void worker.terminate();
    this.#started.clear();
    Atomics.store(this.#signals, IN_CHARGE, 0);
    for (const request of this.#requests.values())
      request.failure = { failure: problem, code: 'thread' };
    this.#mayWatchAt = now() + retryDelay(++this.#failures, FIRST_RESTART_MS, LONGEST_RESTART_MS);
    if (this.#report) reportLostWatch(this.#report, cause);
    this.#report = undefined;
  }
}
