import { handleOf } from '../outputs/lines/standard-writer.js';

/**
 * Does what Node's own signal handler would have, had ours not displaced it: the shell gets back a
 * terminal that echoes, and pipes that block. Returns the function that undoes it.
 */
export function restoreStdio(): () => void {
  const undos: (() => void)[] = [];
  for (const name of ['stdin', 'stdout', 'stderr'] as const) {
    try {
      const stream = process[name];
      const handle = handleOf(stream);
      if ('isRaw' in stream && stream.isRaw) {
        stream.setRawMode(false);
        undos.push(() => stream.setRawMode(true));
      } else if (!stream.isTTY && process.platform !== 'win32') {
        handle?.setBlocking?.(true);
        undos.push(() => handle?.setBlocking?.(false));
      }
    } catch {
      // The terminal has hung up.
    }
  }
  return () => undos.forEach((undo) => undo());
}
