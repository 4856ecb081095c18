import { existsSync, readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** In bytes. On Linux, `maxRSS` starts from the size of the parent, so this asks the kernel. */
export function peakMemory(pid = 'self') {
  const status = `/proc/${pid}/status`;
  return (
    1024 *
    (existsSync(status)
      ? /VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1]
      : process.resourceUsage().maxRSS)
  );
}

/** In bytes: the heap and buffers that a full collection leaves. */
export function keptMemory() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}
