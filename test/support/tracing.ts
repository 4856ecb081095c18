import { context } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { TracerProvider } from '@opentelemetry/sdk-trace';

context.setGlobalContextManager(new AsyncLocalStorageContextManager());

const tracer = new TracerProvider().getTracer('test');

/** Runs `fn` in a new span of the official SDK, and returns that span's ids. */
export const inSpan = (fn) =>
  tracer.startActiveSpan('work', async (span) => {
    await fn();
    span.end();
    const { traceId, spanId } = span.spanContext();
    return { traceId, spanId };
  });
