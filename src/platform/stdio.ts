// Watching what is written to `process.stdout` and `process.stderr`.

export type StreamName = 'stdout' | 'stderr';

type Write = (this: unknown, chunk: string | Uint8Array, ...rest: unknown[]) => boolean;

/** It is told after the write, and must not throw. */
export type WriteListener = (chunk: string | Uint8Array, encoding: unknown) => void;

/** Like `watchWrites`, from when anyone first asks `process` for the stream, which it then makes. */
export function watchWritesOnceUsed(name: StreamName, listener: WriteListener): () => void {
  const original = Object.getOwnPropertyDescriptor(process, name);
  if (!original?.get || !original.configurable) return watchWrites(name, listener);
  let stop: (() => void) | undefined;
  const restore = (): void => {
    if (Object.getOwnPropertyDescriptor(process, name)?.get === get)
      Object.defineProperty(process, name, original);
  };
  function get(): unknown {
    restore();
    const stream = original!.get!.call(process) as NodeJS.WriteStream;
    stop ??= watchWrites(name, listener, stream);
    return stream;
  }
  Object.defineProperty(process, name, { ...original, get });
  return () => (restore(), stop?.());
}

/**
 * The stream gets a subclass of its own class. A replaced `write` would be noticed: pino, for one,
 * then writes in another way. It also leaves us below whatever replaces `write` later, so that we
 * see only what is really printed. Returns the function that stops watching.
 */
export function watchWrites(
  name: StreamName,
  listener: WriteListener,
  stream: NodeJS.WriteStream = process[name],
): () => void {
  const parent = Object.getPrototypeOf(stream) as { write: Write; constructor: Function };
  let isOn = true;
  const watching = (original: () => Write): Write =>
    function write(chunk, ...rest) {
      const result = original().call(this, chunk, ...rest);
      if (isOn) listener(chunk, rest[0]);
      return result;
    };

  if (Object.hasOwn(stream, 'write')) {
    // What replaced it earlier holds the original, and would pass a subclass by.
    const replaced = stream.write as Write;
    const ours = (stream.write = watching(() => replaced));
    return () => {
      isOn = false;
      if (stream.write === ours) stream.write = replaced;
    };
  }
  const { prototype } = class extends (parent.constructor as ObjectConstructor) {};
  Object.defineProperty(prototype.constructor, 'name', { value: parent.constructor.name });
  Object.setPrototypeOf(prototype, parent);
  const write = watching(() => parent.write);
  Object.defineProperty(prototype, 'write', { value: write, writable: true, configurable: true });
  Object.setPrototypeOf(stream, prototype);
  return () => {
    isOn = false;
    if (Object.getPrototypeOf(stream) === prototype) Object.setPrototypeOf(stream, parent);
  };
}
