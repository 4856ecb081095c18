// The logger provider's place in `@opentelemetry/api` 1.10 and later.
//
// The first copy of the API that registers anything stamps the shared global with its version, and
// copies of any other version can then register nothing. That could be the app's tracing SDK. So
// we never create the global: each copy is given our provider directly, and we join the global
// once the app has made it.
import { singleton } from '../../core/globals.js';
import { copiesInBothFormats, loadedCopies } from '../../platform/api-copies.js';
import { API_KEY, apiGlobals, apiWatch, type ApiGlobals } from '../../record/api-globals.js';
import type { ApiLoggerProvider } from '../../record/logs-api.js';

export interface LogsApi {
  setGlobalLoggerProvider(provider: ApiLoggerProvider): unknown;
  getLoggerProvider(): ApiLoggerProvider;
}

const FIRST_MINOR_WITH_LOGS = 10;

const slots = globalThis as { [API_KEY]?: ApiGlobals };

const shared = singleton('api-slot', () => ({
  /** The copies that were given our provider, and the proxy in which each of them keeps it. */
  served: new Map<LogsApi, ApiLoggerProvider>(),
}));

/** Reflect, because a bundler refuses a name that the app's version does not export. */
export function logsOf(exports: unknown): LogsApi | undefined {
  return Reflect.get(Object(exports), 'logs');
}

/** False if another provider is there. */
export function takeApiSlot(provider: ApiLoggerProvider): boolean {
  stopWatching();
  const globals = apiGlobals();
  if (globals?.logs && globals.logs !== provider) return false;
  serve(loadedCopies('api'), provider);
  if (!globals) watch(provider);
  else if (hasLogs(globals)) globals.logs = provider;
  else loadAndServeAllCopies(provider);
  return true;
}

export function leaveApiSlot(provider: ApiLoggerProvider): void {
  for (const logs of shared.served.keys()) Reflect.deleteProperty(logs, 'getLoggerProvider');
  shared.served.clear();
  stopWatching();
  const globals = apiGlobals();
  if (globals?.logs === provider) delete globals.logs;
}

function stopWatching(): void {
  apiWatch.isOn = false;
  if (Object.getOwnPropertyDescriptor(globalThis, API_KEY)?.get) delete slots[API_KEY];
}

function hasLogs({ version }: ApiGlobals): boolean {
  return Number(String(version).split('.')[1]) >= FIRST_MINOR_WITH_LOGS;
}

/** The global stays undefined to all. A read shows that the API is in use, and a write makes it. */
function watch(provider: ApiLoggerProvider): void {
  let wasRead = false;
  apiWatch.isOn = true;
  Object.defineProperty(globalThis, API_KEY, {
    configurable: true,
    get(): undefined {
      if (wasRead) return;
      wasRead = true;
      loadAndServeAllCopies(provider);
    },
    set(value: ApiGlobals | undefined) {
      if (value === undefined) return;
      apiWatch.isOn = false;
      const isWanted = [...shared.served].every(([logs, proxy]) => proxyOf(logs) === proxy);
      Object.defineProperty(globalThis, API_KEY, { value, writable: true, enumerable: true });
      if (isWanted && hasLogs(value)) value.logs ??= provider;
    },
  });
}

/** No global will tell a copy that is loaded later, so it is loaded now. */
function loadAndServeAllCopies(provider: ApiLoggerProvider): void {
  serve([...copiesInBothFormats(), ...loadedCopies('api')], provider);
}

/** This also wakes the loggers that were taken from a copy earlier. */
function serve(copies: unknown[], provider: ApiLoggerProvider): void {
  for (const logs of copies.map(logsOf)) {
    if (!logs || (shared.served.has(logs) && shared.served.get(logs) === proxyOf(logs))) continue;
    withoutGlobal(() => logs.setGlobalLoggerProvider(provider));
    const proxy = proxyOf(logs);
    shared.served.set(logs, proxy);
    // The proxy has no forceFlush or shutdown, so callers get the provider itself.
    logs.getLoggerProvider = (): ApiLoggerProvider => {
      const found = ownAnswer(logs);
      return found === proxy ? provider : found;
    };
  }
}

function ownAnswer(logs: LogsApi): ApiLoggerProvider {
  return (Object.getPrototypeOf(logs) as LogsApi).getLoggerProvider.call(logs);
}

/** `logs.disable()` replaces it. */
function proxyOf(logs: LogsApi): ApiLoggerProvider {
  return withoutGlobal(() => ownAnswer(logs));
}

/** Whatever `work` registers goes into a global that is thrown away. */
function withoutGlobal<T>(work: () => T): T {
  const kept = Object.getOwnPropertyDescriptor(globalThis, API_KEY);
  delete slots[API_KEY];
  try {
    return work();
  } finally {
    delete slots[API_KEY];
    if (kept) Object.defineProperty(globalThis, API_KEY, kept);
  }
}
