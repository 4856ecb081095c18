import { alternate, inTempFolder, measure } from '../support/harness.mjs';
import { startReceiver } from '../support/receiver.mjs';
import { shipsOtlp } from '../support/stacks.mjs';

const ROUNDS = Number(process.env.ROUNDS ?? 9);

/** One run. It counts only if the receiver got every record. */
export async function runOnce({
  stack,
  shape = 'standard',
  records = 300_000,
  delivers = true,
  script = 'contender.mjs',
  ...more
}) {
  const receiver = await startReceiver({ protocol: more.protocol });
  const figures = await inTempFolder((folder) =>
    measure(new URL(script, import.meta.url), {
      stack,
      shape,
      records,
      endpoint: receiver.url,
      folder,
      printsLogs: true,
      ...more,
    }),
  );
  receiver.close();
  const expected = delivers && shipsOtlp(stack) ? records : 0;
  if (receiver.delivered !== expected)
    throw new Error(`${stack} delivered ${receiver.delivered} of ${expected}`);
  return figures;
}

/** By stack: µs of CPU for each record, peak MiB, and the 99th percentile of loop delay in ms. */
export function compare(stacks, settings = {}, rounds = ROUNDS) {
  return alternate(stacks, rounds, (stack) => runOnce({ stack, ...settings }));
}
