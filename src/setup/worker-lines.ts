import { defaultHandler, Reporter } from '../core/reporter.js';
import { Backlog, MAX_BACKLOG_BYTES } from '../outputs/lines/line-writer.js';
import { StandardStream, type Descriptor } from '../outputs/lines/descriptor.js';
import { countLines } from '../outputs/lines/newlines.js';
import { LogFile } from '../outputs/lines/log-file.js';
import { takeLines, type Destination, type LinesOffer } from '../outputs/lines/shared-lines.js';
import { runToEnd, sideBySide, type Steps } from '../platform/waiting.js';
import { messageOf } from '../record/text.js';

interface Writer {
  readonly descriptor: Descriptor;
  readonly backlog: Backlog;
}

/** In the main thread: writes the lines that Workers leave waiting for a reader or a disk. */
export class WorkerLines {
  /** Those of the Workers that still run. */
  readonly offers = new Map<string, LinesOffer>();
  exitDeadline: number | undefined;
  #readerPatience = 0;
  readonly #writers = new Map<string | number, Writer>();
  readonly #reporter = new Reporter(defaultHandler());

  adopt({ lines, destination }: LinesOffer): void {
    const bytes = takeLines(lines);
    if (bytes.length === 0) return;
    try {
      const { backlog, descriptor } = this.#writerFor(destination);
      if (backlog.size >= MAX_BACKLOG_BYTES)
        throw new Error(`${descriptor.name} is not keeping up`);
      backlog.write(bytes, bytes.length);
    } catch (error) {
      const problem = `cannot write a Worker's last lines: ${messageOf(error)}`;
      this.#reporter.report('lines_dropped', problem, countLines(bytes, 0, bytes.length), error);
    }
    this.#reporter.flush();
  }

  followReader(patience: number): void {
    this.#readerPatience = patience;
  }

  *drain(deadline: number): Steps {
    for (const offer of this.offers.values()) this.adopt(offer);
    const backlogs = [...this.#writers.values()].map(({ backlog }) => backlog);
    yield* sideBySide(backlogs.map((backlog) => backlog.drainBy(deadline, this.#readerPatience)));
    for (const backlog of backlogs) backlog.abandon();
    this.#reporter.flush();
  }

  flushSync(deadline: number): void {
    runToEnd(this.drain(deadline));
  }

  #writerFor(destination: Destination): Writer {
    for (const [key, { backlog, descriptor }] of this.#writers) {
      if (backlog.size > 0) continue;
      backlog.abandon();
      descriptor.close();
      this.#writers.delete(key);
    }
    const key = 'fd' in destination ? destination.fd : destination.path;
    if (!this.#writers.has(key)) {
      const { report } = this.#reporter;
      const descriptor =
        'fd' in destination
          ? new StandardStream(destination.fd === 1 ? 'stdout' : 'stderr')
          : new LogFile(destination.path, destination.rotation, report);
      this.#writers.set(key, { descriptor, backlog: new Backlog(descriptor, report, () => {}) });
    }
    return this.#writers.get(key)!;
  }
}
