// A record is encoded with its resource within the log call. So while resource detectors are at
// work, records wait here.
import { Deadline, finishesBy } from '../../platform/waiting.js';
import type { Output } from '../../record/output.js';
import type { Report } from '../../record/problems.js';
import type { LogRecord } from '../../record/record.js';
import { messageOf } from '../../record/text.js';
import type { OutputHost, OutputKind } from '../kind.js';

const MAX_WAITING_RECORDS = 10_000;
const MAX_WAITING_BYTES = 16 * 1024 * 1024;

export function awaitingResource(kind: OutputKind): OutputKind {
  return {
    ...kind,
    read: (given) =>
      kind.read(given).map((open) =>
        Object.assign((host: OutputHost) => {
          const opened = open(host);
          const { detection } = host.resource;
          return detection
            ? { ...opened, output: heldUntil(detection, opened.output as Output, host.report) }
            : opened;
        }, open),
      ),
  };
}

function heldUntil(detection: Promise<void>, output: Output, report: Report): Output {
  let waiting: LogRecord[] | undefined = [];
  let bytes = 0;
  const release = (): void => {
    const records = waiting ?? [];
    waiting = undefined;
    for (const record of records) {
      try {
        output.write({ ...record, resource: record.resource.latest() });
      } catch (error) {
        report('output_failed', `an output failed: ${messageOf(error)}`, 1, error);
      }
    }
  };
  /** Half the time is kept for sending. */
  const releaseBy = async (deadline: Deadline): Promise<void> => {
    if (waiting?.length) await finishesBy(new Deadline(deadline.left() / 2), () => detection);
    if (waiting?.length) release();
  };
  void detection.then(release);

  const own: Partial<Output> = {
    write(record) {
      if (!waiting) return output.write(record);
      bytes += record.size;
      if (waiting.push(record) >= MAX_WAITING_RECORDS || bytes >= MAX_WAITING_BYTES) release();
    },
    flush: (deadline) => releaseBy(deadline).then(() => output.flush(deadline)),
    shutdown: (deadline) =>
      releaseBy(deadline)
        .then(release)
        .then(() => output.shutdown(deadline)),
    drain(deadline) {
      release();
      return output.drain?.(deadline);
    },
    pending() {
      const pending = output.pending!();
      return pending === 'nothing' && waiting?.length ? 'records' : pending;
    },
    addStats(stats) {
      output.addStats?.(stats);
      stats.accepted += waiting?.length ?? 0;
      stats.queued += waiting?.length ?? 0;
    },
  };
  return new Proxy(output, {
    get(target, key: keyof Output) {
      const member = own[key] ?? target[key];
      return typeof member === 'function' && !(key in own) ? member.bind(target) : member;
    },
  });
}
