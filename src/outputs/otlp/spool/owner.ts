// Who a spool file belongs to, and whether they still live. Mistaking the living for dead costs
// only duplicates, so the checks lean that way rather than leave records waiting.
import { host } from '../../../platform/runtime.js';

/** An owner touches its `.owner` file this often, and counts as dead after the lease without. */
export const HEARTBEAT_MS = 5000;
const LEASE_MS = 30_000;

/** `<host>-<pid>-<start of the process>-<pipeline>`, all but the pid in base 36. */
export const OWNER_PATTERN = String.raw`[0-9a-z]+-\d+-[0-9a-z]+-[0-9a-z]+`;

/** Two threads of one process work out its start this close together. */
const SAME_START_MS = 50;

function hostTag(): string {
  return process.getBuiltinModule('node:zlib').crc32(host.name).toString(36);
}

let startedAt: number | undefined;

/** Not worked out at import, which may be in the process that builds a snapshot. */
function processStart(): number {
  return (startedAt ??= Math.round(Date.now() - process.uptime() * 1000));
}

export function newOwner(): string {
  const pipeline = Math.floor(Math.random() * 2 ** 48).toString(36);
  return `${hostTag()}-${host.pid}-${processStart().toString(36)}-${pipeline}`;
}

/** `touchedAt` is the time on its `.owner` file, which it removes when it ends in good order. */
export function isDead(owner: string, touchedAt: number | undefined): boolean {
  if (touchedAt === undefined || Date.now() - touchedAt > LEASE_MS) return true;
  const [ownerHost, pid, start] = owner.split('-');
  if (ownerHost !== hostTag()) return false;
  // In a container, every run has the same pid.
  if (Number(pid) === host.pid)
    return Math.abs(parseInt(start, 36) - processStart()) > SAME_START_MS;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
