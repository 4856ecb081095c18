// `pino/file` and `pino-pretty` run in this thread. Any other target needs pino's worker, so it is
// handed to the app's own pino.
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { framesBelow, parseFrame } from '../../front/call-site.js';
import { reportSetting } from '../shared/bridge.js';
import { Destination } from './destination.js';
import { multistream } from './multistream.js';
import type { Stream } from './settings.js';
import { needsMetadataGsym } from './symbols.js';
import type {
  Bindings,
  LevelMapping,
  TransportMultiOptions,
  TransportPipelineOptions,
  TransportSingleOptions,
  TransportStream,
  TransportTargetOptions,
} from './types.js';

const IN_THIS_THREAD = ['pino/file', 'pino-pretty'];

export type TransportOptions<Options = Bindings> =
  | TransportSingleOptions<Options>
  | TransportMultiOptions<Options>
  | TransportPipelineOptions<Options>;

type AnyOptions = Partial<
  TransportSingleOptions & TransportMultiOptions & TransportPipelineOptions
> & {
  caller?: string | string[];
};

export function transport<Options = Bindings>(given: TransportOptions<Options>): TransportStream {
  const options = given as AnyOptions;
  const { target, targets, pipeline, levels, dedupe } = options;
  if (target && targets) throw new Error('only one of target or targets can be specified');
  const callers = [options.caller ?? [], filesOnStack(), join(process.cwd(), 'app.js')].flat();
  const wanted = (targets ?? [options]) as readonly TransportTargetOptions[];
  if (pipeline || !wanted.every((one) => IN_THIS_THREAD.includes(one.target)))
    return inWorker(options, callers);
  const streams = wanted.map(({ target: name, options: own = {}, level }) => ({
    level,
    stream: name === 'pino/file' ? fileOf(own) : prettyOf(own, callers),
  }));
  // As in pino, a lone target takes whatever its logger lets through.
  if (streams.length === 1 && streams[0].stream instanceof Destination) return streams[0].stream;
  const entries = streams.length === 1 ? [{ ...streams[0], level: -Infinity }] : streams;
  return new Targets(
    multistream<unknown>(entries, { levels, dedupe }) as unknown as Required<Stream>,
  );
}

function fileOf({ destination, ...options }: Bindings): Destination {
  return new Destination({ ...options, dest: destination });
}

const NO_PRETTY =
  'the transport pino-pretty was not found, so lines are plain JSON: npm install pino-pretty';
let hasMissedPretty = false;

interface PinoPretty {
  prettyFactory(options: object): (line: string) => string | undefined;
}

function prettyOf(options: Bindings, callers: string[]): Stream {
  const { destination, append, mkdir, sync } = options;
  const out: Stream =
    typeof destination?.write === 'function'
      ? destination
      : fileOf({ destination, append, mkdir, sync });
  const require = finderOf('pino-pretty', callers);
  if (!require) {
    // As in a bundle. The lines matter more than their looks.
    if (!hasMissedPretty) reportSetting(NO_PRETTY);
    hasMissedPretty = true;
    return out;
  }
  const { prettyFactory } = require('pino-pretty') as PinoPretty;
  let prettify = prettyFactory(options);
  return {
    write(line) {
      const text = prettify(line);
      if (text) out.write(text);
    },
    emit(event, message) {
      const { code, config } = Object(message) as { code?: string; config: PinoConfig };
      if (event !== 'message' || code !== 'PINO_CONFIG') return;
      const errorLikeObjectKeys = [
        ...(options.errorLikeObjectKeys ?? ['err', 'error']),
        config.errorKey,
      ];
      const { messageKey, levels } = config;
      prettify = prettyFactory({
        messageKey,
        customLevels: levels.values,
        ...options,
        errorLikeObjectKeys,
      });
    },
    flush: (callback) => (out.flush ? out.flush(callback) : callback()),
    flushSync: () => out.flushSync?.(),
    end: () => out.end?.(),
  };
}

interface PinoConfig {
  readonly levels: LevelMapping;
  readonly messageKey: string;
  readonly errorKey: string;
}

/** Gives several streams the face of one transport. */
class Targets extends EventEmitter implements TransportStream {
  readonly writable = true;
  readonly [needsMetadataGsym] = true;
  lastLevel = Infinity;

  constructor(private readonly streams: Required<Stream>) {
    super();
    this.on('message', (message) => streams.emit('message', message));
    process.nextTick(() => this.emit('ready'));
  }

  write(line: string): boolean {
    Object.assign(this.streams, { lastLevel: this.lastLevel }).write(line);
    return true;
  }

  flush(callback: (error?: Error) => unknown = () => {}): void {
    this.streams.flush(callback);
  }

  flushSync(): void {
    this.streams.flushSync();
  }

  end(): void {
    this.streams.end();
    process.nextTick(() => ['finish', 'close'].map((event) => this.emit(event)));
  }

  ref(): void {}
  unref(): void {}
}

function inWorker(options: AnyOptions, callers: string[]): TransportStream {
  const names = [options, ...(options.targets ?? [])]
    .flatMap((one) => [one, ...((one as AnyOptions).pipeline ?? [])])
    .flatMap((one) => (one as AnyOptions).target ?? []);
  const isPackage = (name: string): boolean =>
    /^[@\w](?!:)/.test(name) && !/^(file:|pino\/)/.test(name);
  const missing = ['pino', ...names.filter(isPackage)].filter((name) => !finderOf(name, callers));
  if (missing.length > 0) throw needs(names.join(', '), missing);
  const real = finderOf('pino', callers)!('pino') as { transport: typeof transport };
  if (real.transport === transport) throw needs(names.join(', '), ['pino']);
  return real.transport({ ...options, caller: callers } as TransportOptions);
}

function filesOnStack(): string[] {
  const files = framesBelow(transport, 10).map((frame) => parseFrame(frame)?.file ?? '');
  return [...new Set(files.filter((file) => isAbsolute(file)))];
}

/** The `require` of the first caller that has the package. */
function finderOf(name: string, callers: string[]): NodeJS.Require | undefined {
  return callers
    .map((caller) => createRequire(caller))
    .find((require) => {
      try {
        return require.resolve(name);
      } catch {
        return false;
      }
    });
}

function needs(target: string, packages: string[]): Error {
  return new Error(
    `logferry: the transport ${target} needs more packages: npm install ${packages.join(' ')}`,
  );
}
