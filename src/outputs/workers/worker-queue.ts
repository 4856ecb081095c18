import { rmSync } from 'node:fs';
import type { Report } from '../../record/problems.js';
import { OtlpOutput, type SharedQueue } from '../otlp/otlp-output.js';
import { NetworkTransport } from '../otlp/transport/network.js';
import { copyRecords } from '../otlp/encode/open-batch.js';
import { copyBatches, holdsBatches, IS_TAKEN } from './sealed-batches.js';

/** In the main thread: an output that holds what a Worker's did, if that is anything it can send. */
export function takeOver(queue: SharedQueue, report: Report): OtlpOutput | undefined {
  const { config, network, open, sealed, spoolFiles } = queue;
  Atomics.store(sealed.state, IS_TAKEN, 1);
  // In this order, a batch that is sealed meanwhile is sent twice rather than never.
  const newest = copyRecords(open);
  const { copies, missing } = copyBatches(sealed);
  const lost = missing + (network ? 0 : (newest?.count ?? 0));
  if (lost > 0) {
    const problem = 'a Worker was stopped with records that only it could send';
    report('records_unsent', `${problem}; await shutdown() in it first`, lost);
  }
  if (!network || (!newest && !holdsBatches(sealed))) return undefined;
  for (const path of spoolFiles) rmSync(path, { force: true });
  const transport = new NetworkTransport(network);
  const output = new OtlpOutput({ ...config, transport }, undefined, report);
  for (const records of newest ? [...copies, newest] : copies) output.queue.adopt(records);
  return output;
}

/** The process lives on after all, so the Worker sends its own records again. */
export function handBack({ sealed }: SharedQueue): void {
  Atomics.store(sealed.state, IS_TAKEN, 0);
}
