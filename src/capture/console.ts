// Learns of each call of a console, and of the text that it printed. The arguments are not
// formatted a second time: that could show more than the console did, and would run the app's code.
import { Console } from 'node:console';
import fs from 'node:fs';
import { format } from 'node:util';
import { callsSoFar, currentOrigin } from '../core/origin.js';
import { isOwnOutput, uncaptured } from '../front/uncaptured.js';
import { listenTo } from '../platform/channels.js';
import { DEBUG, ERROR, INFO, WARN } from '../record/levels.js';
import type { CaptureHost, Stop } from './host.js';
import type { ConsoleCall } from './printed.js';
import { watchReplacements } from './replaced-console.js';

const LEVELS = { debug: DEBUG, log: INFO, info: INFO, warn: WARN, error: ERROR };

type Method = keyof typeof LEVELS;
type Start = Pick<ConsoleCall, 'level' | 'args'>;

interface NodeConsole {
  readonly _stdout: unknown;
  readonly _stderr: unknown;
  [key: symbol]: (stream: symbol, text: string, ...rest: unknown[]) => unknown;
}

const METHODS = Object.keys(LEVELS) as Method[];

export class ConsoleCapture {
  readonly #take: (call: ConsoleCall) => void;
  /** What the running call has printed, by where. It may print in several places at once. */
  #printed: Map<unknown, string> | undefined;
  /** The call that Node's own console has announced, and is formatting. */
  #announced: Start | undefined;

  /** `takesAnyStream`: a console on a stream that is no file counts too, though it may print nothing. */
  constructor(
    private readonly host: CaptureHost,
    private readonly takesAnyStream: boolean,
    take: (call: ConsoleCall) => void,
  ) {
    this.#take = host.guard(take);
  }

  get isInCall(): boolean {
    return this.#printed !== undefined;
  }

  /** Text that went to `place`, a stream or a descriptor, within a call. */
  add(place: unknown, text: string): void {
    this.#printed?.set(place, (this.#printed.get(place) ?? '') + text);
  }

  start(): Stop[] {
    return process.versions.bun ? this.#startOnBun() : this.#startOnNode();
  }

  /** Bun announces each call, but prints out of sight. So only there are the arguments formatted. */
  #startOnBun(): Stop[] {
    return METHODS.map((method) => {
      const onCall = (message: unknown): void => {
        const args = message as unknown[];
        this.#run({ level: LEVELS[method], args }, () =>
          this.add(
            method,
            uncaptured(() => format(...args)),
          ),
        );
      };
      return listenTo(`console.${method}`, this.host.guard(onCall));
    });
  }

  #startOnNode(): Stop[] {
    const stops = [Console.prototype, process.getBuiltinModule('node:console')].map((target) =>
      this.#watchPrinting(target as unknown as NodeConsole),
    );
    if (stops.includes(undefined))
      this.host.report('configuration', 'console is not captured: this runtime hides its calls');
    const [major, minor] = process.versions.node.split('.').map(Number);
    const announces = major > 22 || (major === 22 && minor >= 15);
    return [
      ...stops.filter((stop) => stop !== undefined),
      ...METHODS.map((method) =>
        listenTo(`console.${method}`, (args) => {
          // A copy, since Node goes on to change the list.
          this.#announced = { level: LEVELS[method], args: [...(args as unknown[])] };
        }),
      ),
      watchReplacements(METHODS, !announces, (method, isReplaced) => (print, self, args) => {
        const start = { level: LEVELS[method], args };
        const call = (): unknown => Reflect.apply(print, self, args);
        return this.#run(start, isReplaced ? () => this.#watchingDescriptors(call) : call);
      }),
    ];
  }

  /** Every method of Node's consoles ends in this private one, with the finished text. */
  #watchPrinting(target: NodeConsole): Stop | undefined {
    const key = Object.getOwnPropertySymbols(target).find(
      ({ description }) => description === 'kWriteToConsole',
    );
    if (!key) return undefined;
    const original = target[key];
    const print = (console: NodeConsole, args: Parameters<typeof original>): unknown => {
      const isStdout = args[0].description === 'kUseStdout';
      const start = this.#announced ?? { level: isStdout ? INFO : ERROR, args: [] };
      this.#announced = undefined;
      return this.#run(start, () => {
        const stream = isStdout ? console._stdout : console._stderr;
        // stdout and stderr are watched, since the app may change or drop what is written to them.
        if (!isStandard(stream) && (this.takesAnyStream || 'fd' in Object(stream)))
          this.add(stream, `${args[1]}\n`);
        return original.apply(console, args);
      });
    };
    function watching(this: NodeConsole, ...args: Parameters<typeof original>): unknown {
      return print(this, args);
    }
    if (!Reflect.set(target, key, watching)) return undefined;
    return () => void (target[key] === watching && (target[key] = original));
  }

  /** A replaced method may call others. The outermost call is the app's. */
  #run(start: Start, print: () => unknown): unknown {
    if (this.#printed || isOwnOutput()) return print();
    if (isOwnProblem(start.args)) return uncaptured(print);
    const printed = (this.#printed = new Map<unknown, string>());
    const origin = currentOrigin();
    const calls = callsSoFar();
    try {
      return print();
    } finally {
      this.#printed = undefined;
      const text =
        printed.size > 1
          ? ([...printed].find(([place]) => isStandard(place)) ?? [...printed][0])[1]
          : printed.values().next().value;
      // A method that hands its arguments to a logger has its record from there.
      if (text !== undefined && callsSoFar() === calls)
        this.#take({ level: start.level, args: start.args, text, origin });
    }
  }

  /** AWS Lambda's console writes to a descriptor: a binary header, and then the line. */
  #watchingDescriptors(print: () => unknown): unknown {
    const { writeSync } = fs;
    const watching = (fd: number, data: unknown, ...rest: unknown[]): number => {
      const written = Reflect.apply(writeSync, fs, [fd, data, ...rest]) as number;
      const text =
        typeof data === 'string' ? data : bytesWritten(data, rest[0], written).toString();
      if (!text.includes('\0') && !isOwnOutput()) this.add(fd, text);
      return written;
    };
    fs.writeSync = watching;
    try {
      return print();
    } finally {
      if (fs.writeSync === watching) fs.writeSync = writeSync;
    }
  }
}

function isStandard(place: unknown): boolean {
  return place === process.stdout || place === process.stderr;
}

function bytesWritten(data: unknown, offset: unknown, length: number): Buffer {
  const { buffer, byteOffset } = data as ArrayBufferView;
  return Buffer.from(buffer, byteOffset + (Number(Object(offset).offset ?? offset) || 0), length);
}

/** As `printProblem` words it, in any copy of the package. */
function isOwnProblem([template, text]: readonly unknown[]): boolean {
  return template === '%s' && typeof text === 'string' && text.startsWith('logferry: ');
}
