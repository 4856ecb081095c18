// The two global slots for a logger provider: that of `@opentelemetry/api`, and that of the older
// `@opentelemetry/api-logs`. Neither API looks at the other's.
import { completeProvider } from '../../core/bridge.js';
import { singleton } from '../../core/globals.js';
import { loadedCopies } from '../../platform/api-copies.js';
import { apiGlobals } from '../../record/api-globals.js';
import type { ApiLoggerProvider } from '../../record/logs-api.js';
import type { Report } from '../../record/problems.js';
import { leaveApiSlot, logsOf, takeApiSlot } from './api-slot.js';
import { OtelLoggerProvider } from './provider.js';

const OLD_SLOT = Symbol.for('io.opentelemetry.js.api.logs');
const OLD_API_VERSION = 1;

const NO_PROVIDER: ApiLoggerProvider = { getLogger: () => ({ emit() {}, enabled: () => false }) };

const slots = globalThis as { [OLD_SLOT]?: (version: number) => ApiLoggerProvider };

const oldProvider = (): ApiLoggerProvider | undefined => slots[OLD_SLOT]?.(OLD_API_VERSION);

export function ownProvider(): OtelLoggerProvider {
  const create = (): OtelLoggerProvider => new OtelLoggerProvider();
  return completeProvider(singleton('provider', create), create);
}

export function foreignProvider(): ApiLoggerProvider | undefined {
  const provider = apiGlobals()?.logs ?? oldProvider();
  return provider && provider !== ownProvider() ? provider : undefined;
}

export function register(report: Report): void {
  const provider = ownProvider();
  const lost = [
    ...(takeApiSlot(provider) ? [] : ['@opentelemetry/api']),
    ...(takeOldSlot(provider) ? [] : ['@opentelemetry/api-logs']),
  ];
  if (lost.length === 0) return;
  report(
    'provider_taken',
    `another SDK is already the global logger provider, so records logged through ${lost.join(' and ')} ` +
      "do not come here; logferry's own loggers still do. " +
      'Call start first, give that SDK createProcessor(), or set register: false',
  );
}

export function unregister(): void {
  leaveApiSlot(ownProvider());
  if (oldProvider() === ownProvider()) delete slots[OLD_SLOT];
}

/** False if another provider is there. */
function takeOldSlot(provider: ApiLoggerProvider): boolean {
  if ((oldProvider() ?? provider) !== provider) return false;
  // A logger taken earlier attaches only if its own copy of the package registers.
  for (const copy of loadedCopies('api-logs')) {
    delete slots[OLD_SLOT];
    logsOf(copy)?.setGlobalLoggerProvider(provider);
  }
  slots[OLD_SLOT] = (version) => (version === OLD_API_VERSION ? provider : NO_PROVIDER);
  return true;
}
