// Turns the captures on and off.
import { needsOfficialCopy } from '../front/otel/official-copies.js';
import { isOwnOutput } from '../front/uncaptured.js';
import { listenTo } from '../platform/channels.js';
import { backgroundTimer } from '../platform/runtime.js';
import { watchWrites, watchWritesOnceUsed } from '../platform/stdio.js';
import { messageOf } from '../record/text.js';
import { ConsoleCapture } from './console.js';
import { Copies } from './copies.js';
import type { CaptureHost, Stop } from './host.js';
import { tellOfOldPino } from './old-pino.js';
import type { CaptureSettings } from './options.js';
import { PINO_CHANNEL, PinoCapture, type PinoEvent } from './pino.js';
import { Printed } from './printed.js';
import { captureRequests } from './requests.js';
import { StreamLines, textOfChunk } from './stdio.js';
import { skipCapturingWorkers } from './workers.js';

/** By then, most apps have loaded their modules. */
const LOADING_MS = 1000;

export interface Captures {
  readonly counts: CaptureHost['counts'];
  /** Sends the lines that are not finished, since no more may come. */
  finish(): void;
  stop(): void;
}

export function startCaptures(
  { sources, takesAllLines }: CaptureSettings,
  given: Pick<CaptureHost, 'report' | 'redacts' | 'isExiting'>,
  isPreload: boolean,
): Captures {
  const host: CaptureHost = {
    ...given,
    counts: { console: 0, stdio: 0, pino: 0, passedOver: 0 },
    guard:
      (work) =>
      (...args) => {
        try {
          work(...args);
        } catch (error) {
          given.report('log_call_failed', `a capture failed: ${messageOf(error)}`, 1, error);
        }
      },
  };
  const stops: Stop[] = [];
  const finishes: (() => void)[] = [];
  const copies = new Copies();
  const watchesPrinting = sources.includes('console') || sources.includes('stdio');

  if (watchesPrinting) {
    const printed = new Printed(host, copies, takesAllLines);
    // With stdio, whatever such a stream passes on is seen there.
    const console = new ConsoleCapture(host, !sources.includes('stdio'), (call) =>
      printed.takeCall(call),
    );
    if (sources.includes('console')) stops.push(...console.start());
    for (const name of ['stdout', 'stderr'] as const) {
      const lines = sources.includes('stdio') ? new StreamLines(name, printed, host) : undefined;
      const onWrite = (chunk: string | Uint8Array, encoding: unknown): void => {
        if (isOwnOutput()) return;
        if (!console.isInCall) return lines?.write(chunk, encoding);
        lines?.end();
        console.add(process[name], textOfChunk(chunk, encoding));
      };
      // Once the app has run, it may hold the stream already.
      stops.push((isPreload ? watchWritesOnceUsed : watchWrites)(name, host.guard(onWrite)));
      finishes.push(() => lines?.end());
    }
    finishes.push(() => printed.flush());
    stops.push(
      copies.watchOfficial((message) => printed.dropCopyOf(message)),
      skipCapturingWorkers(),
    );
  }
  if (sources.includes('pino')) {
    const replacesOfficial = (): boolean => stops.length > 0 && !needsOfficialCopy();
    const pino = new PinoCapture(host, replacesOfficial, watchesPrinting ? copies : undefined);
    const onLine = (event: unknown): void => void (isOwnOutput() || pino.take(event as PinoEvent));
    const look = (): void => tellOfOldPino(host.report);
    const timer = backgroundTimer(host.guard(look), LOADING_MS);
    stops.push(listenTo(PINO_CHANNEL, host.guard(onLine)), () => clearTimeout(timer));
    finishes.push(look);
  }
  if (sources.includes('requests')) stops.push(captureRequests(host));

  const finish = host.guard(() => finishes.forEach((one) => one()));
  return {
    counts: host.counts,
    finish,
    stop() {
      finishes.length = 0;
      for (const stop of stops.splice(0).toReversed()) stop();
    },
  };
}
