import { ROOT_CONTEXT } from '../../record/root-context.js';
import { createAsyncStore } from '../../platform/runtime.js';
import { apiGlobals } from '../../record/api-globals.js';

/** What `suppressTracing` of @opentelemetry/core sets, and instrumentations look for. */
const UNTRACED = ROOT_CONTEXT.setValue(
  Symbol.for('OpenTelemetry SDK Context Key SUPPRESS_TRACING'),
  true,
);

/** Keeps our requests out of traces, and knows when a record was logged because of one. */
export class OwnRequests {
  readonly #store = createAsyncStore<{ running: boolean }>();
  #running = 0;

  async run<T>(work: () => Promise<T>): Promise<T> {
    // A socket or timer made during the request may keep this context long after it.
    const request = { running: true };
    this.#running++;
    try {
      // Not the API's `context`: that would count as the app's use, and load the API's other format.
      const manager = apiGlobals()?.context;
      return await this.#store.run(request, manager ? () => manager.with(UNTRACED, work) : work);
    } finally {
      request.running = false;
      // Before Node 24, an active store slows every promise in the process.
      if (--this.#running === 0) this.#store.disable();
    }
  }

  isInside(): boolean {
    return this.#running > 0 && this.#store.getStore()?.running === true;
  }
}
