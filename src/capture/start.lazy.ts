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
import * as pino from './pino.lazy.js';
import * as printing from './printing.lazy.js';
import { captureRequests } from './requests.js';
import { skipCapturingWorkers } from './workers.js';

/** By then, most apps have loaded their modules. */
const LOADING_MS = 1000;
const PINO_CHANNEL = 'tracing:pino_asJson:end';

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
  const takesStdio = sources.includes('stdio');
  const watchesPrinting = takesStdio || sources.includes('console');

  if (watchesPrinting) {
    let made: printing.Printed | undefined;
    const printed = (): printing.Printed =>
      (made ??= new printing.Printed(host, copies, takesAllLines));
    // With stdio, whatever such a stream passes on is seen there.
    const console = new ConsoleCapture(host, !takesStdio, (call) => printed().takeCall(call));
    if (sources.includes('console')) stops.push(...console.start());
    for (const name of ['stdout', 'stderr'] as const) {
      let lines: printing.StreamLines | undefined;
      const onWrite = (chunk: string | Uint8Array, encoding: unknown): void => {
        if (isOwnOutput()) return;
        if (console.isInCall) {
          lines?.end();
          console.add(process[name], printing.textOfChunk(chunk, encoding));
        } else if (takesStdio) {
          (lines ??= new printing.StreamLines(name, printed(), host)).write(chunk, encoding);
        }
      };
      // Once the app has run, it may hold the stream already.
      stops.push((isPreload ? watchWritesOnceUsed : watchWrites)(name, host.guard(onWrite)));
      finishes.push(() => lines?.end());
    }
    finishes.push(() => made?.flush());
    stops.push(
      copies.watchOfficial((message) => made?.dropCopyOf(message) ?? false),
      skipCapturingWorkers(),
    );
  }
  if (sources.includes('pino')) {
    const replacesOfficial = (): boolean => stops.length > 0 && !needsOfficialCopy();
    let capture: pino.PinoCapture | undefined;
    const onLine = (event: unknown): void => {
      if (isOwnOutput()) return;
      capture ??= new pino.PinoCapture(
        host,
        replacesOfficial,
        watchesPrinting ? copies : undefined,
      );
      capture.take(event as pino.PinoEvent);
    };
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
