// An empty OpenTelemetry context. The API has one, but loading it costs more than logferry's start.
import type { Context } from '@opentelemetry/api';

function contextOf(values: ReadonlyMap<symbol, unknown>): Context {
  return {
    getValue: (key) => values.get(key),
    setValue: (key, value) => contextOf(new Map(values).set(key, value)),
    deleteValue: (key) => contextOf(new Map([...values].filter(([other]) => other !== key))),
  };
}

export const ROOT_CONTEXT = contextOf(new Map());
