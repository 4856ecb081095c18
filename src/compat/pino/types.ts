// The types that a pino app names. They go by shape, so a logger also passes where pino's is asked for.
// oxlint-disable no-explicit-any -- apps written for pino rely on these being unchecked
import type { EventEmitter } from 'node:events';
import type { WorkerOptions } from 'node:worker_threads';

export type Level = 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal';
export type LevelWithSilent = Level | 'silent';
export type LevelOrString = Level | (string & {});
export type LevelWithSilentOrString = LevelOrString | 'silent';
export type Bindings = Record<string, any>;
export type LogDescriptor = Record<string, any>;
export type SerializerFn = (value: any) => any;
export type TimeFn = () => string;
export type WriteFn = (line: object) => void;

export interface LevelMapping {
  values: Record<string, number>;
  labels: Record<number, string>;
}

/** An app may add members, to require or forbid fields. */
export interface LogFnFields {}

/** One signature, since overloads could not be called on a union such as `Logger | Console`. */
export interface LogFn {
  <T>(
    ...args:
      | [message: string, ...values: any[]]
      | [fields: [T] extends [object] ? T & LogFnFields : T, message?: string, ...values: any[]]
  ): void;
}

export interface BaseLogger extends Record<LevelWithSilent, LogFn> {
  level: LevelWithSilentOrString;
  readonly msgPrefix: string | undefined;
}

export type LevelChangeEventListener<
  Custom extends string = never,
  Only extends boolean = boolean,
> = (
  label: LevelWithSilentOrString,
  value: number,
  previousLabel: LevelWithSilentOrString,
  previousValue: number,
  logger: Logger<Custom, Only>,
) => void;

type Listen<Custom extends string, Only extends boolean> = [
  event: 'level-change',
  listener: LevelChangeEventListener<Custom, Only>,
];

export interface LoggerExtras<
  Custom extends string = never,
  Only extends boolean = boolean,
> extends EventEmitter {
  readonly version: string;
  levels: LevelMapping;
  levelVal: number;
  useLevelLabels: boolean;
  onChild: (child: Logger<Custom>) => void;
  child<More extends string = never>(
    bindings: Bindings,
    options?: ChildLoggerOptions<More>,
  ): Logger<Custom | More>;
  bindings(): Bindings;
  setBindings(bindings: Bindings): void;
  isLevelEnabled(level: LevelWithSilentOrString): boolean;
  flush(callback?: (error?: Error) => void): void;
  on(...listen: Listen<Custom, Only>): this;
  once(...listen: Listen<Custom, Only>): this;
  addListener(...listen: Listen<Custom, Only>): this;
  prependListener(...listen: Listen<Custom, Only>): this;
  prependOnceListener(...listen: Listen<Custom, Only>): this;
  removeListener(...listen: Listen<Custom, Only>): this;
}

export type Logger<Custom extends string = never, Only extends boolean = boolean> = BaseLogger &
  LoggerExtras<Custom> &
  Record<Custom, LogFn> &
  Record<Exclude<Level, Custom>, Only extends true ? never : LogFn> & {
    customLevels: Record<Custom, number>;
    useOnlyCustomLevels: Only;
  };

export interface redactOptions {
  paths: string[];
  censor?: string | ((value: unknown, path: string[]) => unknown);
  remove?: boolean;
}

export interface Formatters {
  level?: (label: string, value: number) => object;
  bindings?: (bindings: Bindings) => object;
  log?: (fields: Record<string, unknown>) => object;
}

export interface ChildLoggerOptions<Custom extends string = never> {
  level?: LevelWithSilentOrString;
  customLevels?: Record<Custom, number>;
  serializers?: Record<string, SerializerFn>;
  formatters?: Formatters;
  redact?: string[] | redactOptions;
  msgPrefix?: string;
}

export interface LoggerOptions<
  Custom extends string = never,
  Only extends boolean = boolean,
> extends ChildLoggerOptions<Custom> {
  name?: string;
  base?: Bindings | null;
  enabled?: boolean;
  useOnlyCustomLevels?: Only;
  levelComparison?: 'ASC' | 'DESC' | ((current: number, expected: number) => boolean);
  messageKey?: string;
  errorKey?: string;
  nestedKey?: string;
  timestamp?: boolean | TimeFn;
  crlf?: boolean;
  depthLimit?: number;
  edgeLimit?: number;
  mixin?: (fields: object, level: number, logger: Logger<Custom>) => object;
  mixinMergeStrategy?: (fields: object, mixed: object) => object;
  hooks?: {
    logMethod?: (
      this: Logger,
      args: [fields: any, message?: string, ...values: any[]],
      method: LogFn,
      level: number,
    ) => void;
    streamWrite?: (line: string) => string;
  };
  onChild?: (child: Logger<Custom>) => void;
  transport?: TransportSingleOptions | TransportMultiOptions | TransportPipelineOptions;
  /** These three have no effect on Node.js, in pino either. */
  browser?: BrowserOptions;
  safe?: boolean;
  levelVal?: number;
}

export interface LogEvent {
  ts: number;
  messages: any[];
  bindings: Bindings[];
  level: { label: string; value: number };
}

interface BrowserOptions {
  formatters?: Formatters;
  write?: WriteFn | Record<string, WriteFn>;
  transmit?: { level?: LevelOrString; send(level: Level, event: LogEvent): void };
  [option: string]: unknown;
}

export interface DestinationStream {
  write(line: string): void;
}

/** With `Symbol.for('pino.metadata')` set, a stream is told of the call before each line. */
export interface DestinationStreamWithMetadata extends DestinationStream {
  lastLevel?: number;
  lastTime?: string;
  lastMsg?: string;
  lastObj?: object;
  lastLogger?: Logger;
  [flag: symbol]: unknown;
}

export interface DestinationOptions {
  dest?: string | number;
  fd?: number;
  sync?: boolean;
  minLength?: number;
  maxLength?: number;
  periodicFlush?: number;
  append?: boolean;
  mkdir?: boolean;
  mode?: string | number;
  fsync?: boolean;
}

export interface FlushableStream extends EventEmitter {
  write(text: string): boolean;
  flush(callback?: (error?: Error) => unknown): void;
  flushSync(): void;
  end(): void;
}

export interface FileStream extends FlushableStream {
  reopen(dest?: string | number): void;
  destroy(): void;
}

export interface TransportStream extends FlushableStream {
  ref(): void;
  unref(): void;
}

export interface StreamEntry<L = Level> {
  stream: DestinationStream;
  level?: L;
}

export interface MultiStreamOptions {
  levels?: Record<string, number>;
  dedupe?: boolean;
}

export interface MultiStreamRes<L = Level> {
  streams: StreamEntry<L>[];
  minLevel: number;
  lastId: number;
  write(line: any): void;
  add<More = Level>(entry: StreamEntry<More> | DestinationStream): MultiStreamRes<L & More>;
  remove(id: number): MultiStreamRes<L>;
  clone<const Other = Level>(level: Other): MultiStreamRes<Other>;
  flushSync(): void;
  end(): void;
}

export interface TransportBaseOptions<Options = Record<string, any>> {
  options?: Options;
  worker?: WorkerOptions & { autoEnd?: boolean };
}

export interface TransportSingleOptions<
  Options = Record<string, any>,
> extends TransportBaseOptions<Options> {
  target: string;
}

export interface TransportTargetOptions<Options = Record<string, any>> {
  target: string;
  options?: Options;
  level?: LevelWithSilentOrString;
}

export interface TransportPipelineOptions<
  Options = Record<string, any>,
> extends TransportBaseOptions<Options> {
  pipeline: TransportSingleOptions<Options>[];
  level?: LevelWithSilentOrString;
}

export interface TransportMultiOptions<Options = Record<string, any>>
  extends TransportBaseOptions<Options>, MultiStreamOptions {
  targets: readonly (TransportTargetOptions<Options> | TransportPipelineOptions<Options>)[];
}

export interface SerializedError {
  type: string;
  message: string;
  stack: string;
  raw: Error;
  [key: string]: any;
}

export interface SerializedRequest {
  id: string | undefined;
  method: string;
  url: string;
  query: Record<string, string>;
  params: Record<string, string>;
  headers: Record<string, string>;
  remoteAddress: string;
  remotePort: number;
  raw: import('node:http').IncomingMessage;
}

export interface SerializedResponse {
  statusCode: number;
  headers: Record<string, string>;
  raw: import('node:http').ServerResponse;
}
