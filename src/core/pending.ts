// Calls whose message may still follow, as in `info('tag').m('text')`. They are sent in order:
// before the next record, at a flush, or else when the running code yields.
import { globals, type PendingCall } from './globals.js';

const MAX_PENDING = 128;

let scheduled = false;

export function defer(call: PendingCall): void {
  if (globals.pending.length >= MAX_PENDING) send(MAX_PENDING / 2, false);
  globals.pending.push(call);
  if (scheduled) return;
  void Promise.resolve().then(() => {
    scheduled = false;
    sendAllPending();
  });
  scheduled = true;
}

export function sendAllPending(): void {
  if (globals.pending.length > 0) send(Infinity, true);
}

/** Leaves a call whose message is being worked out, since that work is what is logging now. */
export function sendFinishedCalls(): void {
  send(Infinity, false);
}

function send(count: number, evenUnfinished: boolean): void {
  const calls = globals.pending;
  const kept: PendingCall[] = [];
  globals.pending = [];
  for (let i = 0; i < calls.length; i++) {
    const mayWait = calls[i].awaitsMessage && !evenUnfinished && kept.length < MAX_PENDING / 4;
    if (i >= count || mayWait) kept.push(calls[i]);
    else calls[i].send();
  }
  globals.pending = globals.pending.length === 0 ? kept : kept.concat(globals.pending);
}
