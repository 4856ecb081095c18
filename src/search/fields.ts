// What a key of a search stands for in a record.
import { tagsOf, valueAt } from '../reading/filter.js';
import { objectsOf } from '../reading/json-values.js';
import { TOPIC_KEY } from '../record/topics.js';
import { isBag, type Bag } from '../record/values/kinds.js';

/** The panel's and OpenTelemetry's names for what a line keeps under another. */
const ALIASES = new Map([
  ['logger', 'name'],
  ['message', 'msg'],
  ['body', 'msg'],
  ['trace', 'trace_id'],
  ['request', 'req_id'],
  ['topic', TOPIC_KEY],
  ['event.name', 'otel.event.name'],
  ['service.name', 'service'],
  ['resource.service.name', 'service'],
  ['host.name', 'hostname'],
  ['process.pid', 'pid'],
  ['exception.type', 'err.name'],
  ['exception.message', 'err.message'],
  ['exception.stacktrace', 'err.stack'],
]);

/** The record's own field comes first, even if it is null. */
export function fieldOf(record: Bag, path: string): unknown {
  const own = valuesAt(record, path);
  if (own !== undefined) return own;
  if (path === 'tag' && tagsOf(record).length > 0) return tagsOf(record);
  const alias = ALIASES.get(path);
  return (
    (alias && valueAt(record, alias)) ?? valuesAt(record.resource, path) ?? inBody(record, path)
  );
}

/** A path goes on through a list of objects, and gives what each of them has. */
function valuesAt(value: unknown, path: string): unknown {
  const direct = valueAt(value, path);
  if (direct !== undefined) return direct;
  for (let dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
    const list = valueAt(value, path.slice(0, dot));
    if (!Array.isArray(list)) continue;
    const found = list
      .map((item) => (isBag(item) ? valuesAt(item, path.slice(dot + 1)) : undefined))
      .filter((item) => item !== undefined);
    if (found.length > 0) return found;
  }
  return undefined;
}

/** A line keeps a structured body as JSON in its message. */
function inBody({ msg }: Bag, path: string): unknown {
  const objects = typeof msg === 'string' && msg[0] === '{' && objectsOf(msg);
  return Array.isArray(objects) ? valuesAt(objects[0], path.replace(/^body\./, '')) : undefined;
}
