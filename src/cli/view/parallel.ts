// Parsing and formatting are nearly all of view's work, so a long input is shared among the cores.
import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import type { Flags } from '../flags.js';
import { terminal } from '../terminal.js';
import { showAll, type Viewer } from './viewer.js';
import type { WorkerSettings } from './worker.js';

/** Past this many, reading and writing are the limit. */
const MAX_WORKERS = 4;
/** Starting the workers costs about as much as showing this many lines. */
const LINES_BEFORE_WORKERS = 20_000;
/** A shorter batch means that the input is not waiting for us. */
const LEAST_BATCH_LINES = 32;
const MAX_BATCHES_AHEAD = 2 * MAX_WORKERS;
/**
 * V8 doubles each thread's young generation as a run goes on, up to 128 MiB, for no gain here.
 * After this many lines it is large enough.
 */
const LINES_OF_HEAP_GROWTH = 100_000;

class Helper {
  readonly #worker: Worker;
  readonly #waiting: ((text: Uint8Array | undefined) => void)[] = [];
  #hasEnded = false;

  constructor(workerData: WorkerSettings) {
    // The build puts the worker's file beside this one.
    this.#worker = new Worker(`${__dirname}/cli.view.worker.cjs`, { workerData })
      .on('message', (text: Uint8Array) => this.#waiting.shift()!(text))
      .on('error', () => {})
      .on('exit', () => {
        this.#hasEnded = true;
        for (const resolve of this.#waiting.splice(0)) resolve(undefined);
      });
  }

  get load(): number {
    return this.#waiting.length;
  }

  /** Undefined if the worker has failed. */
  async show(lines: string[]): Promise<Uint8Array | undefined> {
    if (this.#hasEnded) return undefined;
    // A joined line may hold a newline, but none holds this.
    this.#worker.postMessage(lines.join('\r'), []);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }
}

/** Writes batches of lines to the terminal in the order given, wherever each is formatted. */
export class ParallelView {
  readonly #show: Viewer;
  readonly #settings: WorkerSettings;
  readonly #writes: Promise<void>[] = [];
  readonly #mayShare: boolean;
  #helpers: Helper[] | undefined;
  #lineCount = 0;

  constructor(show: Viewer, flags: Flags, isColoured: boolean) {
    this.#show = show;
    this.#settings = { given: flags.given, isColoured };
    // A condition is the user's code, which may keep state from line to line.
    this.#mayShare = availableParallelism() > 1 && !flags.has('condition');
  }

  /** Resolves when there is room for the next batch. */
  async add(lines: string[]): Promise<void> {
    this.#count(lines.length);
    const fromHelper = this.#helperFor(lines)?.show(lines);
    const before = this.#writes.at(-1);
    const write = async (): Promise<void> => {
      await before;
      await terminal.write((await fromHelper) ?? showAll(this.#show, lines));
    };
    this.#writes.push(write());
    if (this.#writes.length > MAX_BATCHES_AHEAD) await this.#writes.shift();
  }

  async finish(): Promise<void> {
    await this.#writes.at(-1);
  }

  #count(lines: number): void {
    const wasGrowing = this.#lineCount < LINES_OF_HEAP_GROWTH;
    this.#lineCount += lines;
    if (wasGrowing && this.#lineCount >= LINES_OF_HEAP_GROWTH)
      setFlagsFromString('--semi-space-growth-factor=1');
  }

  #helperFor(lines: string[]): Helper | undefined {
    const isLong = this.#lineCount > LINES_BEFORE_WORKERS && lines.length >= LEAST_BATCH_LINES;
    if (!isLong || !this.#mayShare) return undefined;
    this.#helpers ??= Array.from(
      { length: Math.min(MAX_WORKERS, availableParallelism()) },
      () => new Helper(this.#settings),
    );
    return this.#helpers.reduce((idlest, helper) => (helper.load < idlest.load ? helper : idlest));
  }
}
