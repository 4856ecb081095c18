import type { Output } from '../record/output.js';

/**
 * An output that is opened by its first record, so that a process which logs nothing pays nothing.
 * If that fails, the record is reported as lost, and the next one tries again.
 */
export function openedByFirstRecord(open: () => Output): Output {
  let output: Output | undefined;
  let isShutDown = false;
  return {
    write(record) {
      if (!output && isShutDown) throw new Error('it was logged to after shutdown');
      (output ??= open()).write(record);
    },
    flush: async (deadline) => output?.flush(deadline) ?? true,
    async shutdown(deadline) {
      isShutDown = true;
      return output?.shutdown(deadline) ?? true;
    },
    drain: (deadline) => output?.drain?.(deadline),
    pending: () => output?.pending?.() ?? 'nothing',
    addStats: (stats) => output?.addStats?.(stats),
  };
}
