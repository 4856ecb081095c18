import { existsSync, readFileSync } from 'node:fs';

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
