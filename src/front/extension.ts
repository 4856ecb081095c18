// What other front ends need of a bunyan-style logger. Symbols from the global registry, because
// the logger may come from another copy of the package.
import type { Call, CoreLogger, Origin } from '../core/call.js';
import { extensionFromV1, V1_EXTENSION, type V1Extension } from '../core/bridge.js';
import type { Logger } from './bunyan/types.js';

export const EXTENSION: unique symbol = Symbol.for('logferry.logger.extension.v2');

export interface LoggerExtension {
  /** A child whose records belong to the request of `origin`, wherever they are logged from. */
  pin(origin: Origin): Logger;
  core(): CoreLogger;
  /** Adds the logger's own bindings and serializers to the call. */
  emit(call: Call): void;
}

/** Undefined for anything but a logger of ours. */
export function extensionOf(logger: unknown): LoggerExtension | undefined {
  const { [EXTENSION]: own } = Object(logger) as { [EXTENSION]?: LoggerExtension };
  if (own) return own;
  const { [V1_EXTENSION]: v1 } = Object(logger) as { [V1_EXTENSION]?: V1Extension<Logger> };
  return v1 && extensionFromV1(v1);
}
