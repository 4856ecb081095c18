import type { MessagePort, Worker } from 'node:worker_threads';
import type { WireReply, WireRequest, WireTarget } from './types.js';

export interface WorkerSetup {
  readonly target: WireTarget;
  readonly port: MessagePort;
  /** Counts the answers posted, for the main thread to wait on. */
  readonly answers: Int32Array;
}

export interface Errand {
  readonly id: number;
  readonly request: WireRequest;
}

export interface Answer {
  readonly id: number;
  readonly reply: WireReply;
}

/** The wire for a thread whose event loop has stopped: a worker sends, and this thread waits. */
export class Courier {
  readonly #threads = process.getBuiltinModule('node:worker_threads');
  readonly #answers = new Int32Array(new SharedArrayBuffer(4));
  readonly #port: MessagePort;
  readonly #worker: Worker;
  #received = 0;

  constructor(target: WireTarget) {
    const { port1, port2 } = new this.#threads.MessageChannel();
    const workerData: WorkerSetup = { target, port: port2, answers: this.#answers };
    this.#port = port1;
    this.#worker = new this.#threads.Worker(EMBEDDED_EXIT_WORKER, {
      eval: true,
      workerData,
      transferList: [port2],
      // The app's preloads would start its tracing, or logferry itself, again in the worker.
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: '' },
    });
    this.#worker.on('error', () => {}).unref();
  }

  post(errand: Errand): void {
    this.#port.postMessage(errand);
  }

  /** Blocks until the next answer, or for `timeout` ms. */
  wait(timeout: number): Answer | undefined {
    if (Atomics.wait(this.#answers, 0, this.#received, timeout) === 'timed-out') return undefined;
    const answer = this.#threads.receiveMessageOnPort(this.#port)?.message as Answer | undefined;
    if (answer) this.#received++;
    return answer;
  }

  close(): void {
    void this.#worker.terminate();
  }
}
