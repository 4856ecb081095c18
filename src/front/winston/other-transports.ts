// A logger's other transports get each record too, and must not make a second one of it.
import { needsOfficialCopy } from '../otel/official-copies.js';
import { uncaptureCalls } from '../uncaptured.js';
import type { Info } from './records.js';

export interface Transport {
  readonly name?: string;
  readonly silent?: boolean;
  log?(info: Info, next?: () => void): void;
}

/** For each transport, the records that logferry has sent. */
const sentOf = new WeakMap<Transport, WeakSet<object>>();

export function tellOfSent(transport: Transport, info: Info): void {
  (sentOf.get(transport) ?? watch(transport)).add(info);
}

function watch(transport: Transport): WeakSet<object> {
  const sent = new WeakSet<object>();
  sentOf.set(transport, sent);
  // instrumentation-winston adds this one. Any other may print, and what is printed is captured.
  if (transport.constructor.name === 'OpenTelemetryTransportV3') {
    const { log } = transport;
    transport.log = (info, next) =>
      sent.has(info) && !needsOfficialCopy() ? next?.() : log?.call(transport, info, next);
  } else {
    uncaptureCalls(transport, '_write', (info) => sent.has(info as object));
    // A slow transport gets a list of the writes that have waited for it.
    uncaptureCalls(transport, '_writev', (writes) =>
      (writes as { chunk: object }[]).every(({ chunk }) => sent.has(chunk)),
    );
  }
  return sent;
}
