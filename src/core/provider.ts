// The core that loggers write to: the running pipeline's, or until `start` the fallback's.
import type { CoreProvider } from './call.js';
import { globals } from './globals.js';
import { providerSlot } from './bridge.js';

export function currentProvider(): CoreProvider {
  return providerSlot.get();
}

export function setProvider(provider: CoreProvider): void {
  providerSlot.set(provider);
  globals.epoch++;
}

/** The first copy of the package to offer one makes it, when it is needed. */
export function offerFallback(create: () => CoreProvider): void {
  providerSlot.setDefault(create);
}
