import { parsePair, splitList, type Environment } from '../options/environment.js';
import type { Bag } from '../record/values/kinds.js';

type Pair = [string, string];

/** `type{identifying attributes}[describing attributes]@schema`, the last two optional. */
const ENTITY = /^([a-z][\w.-]*)\{([^{}]+)\}(?:\[([^[\]]*)\])?(?:@.*)?$/i;

export function resourceFromEnvironment(env: Environment): Bag {
  const service = env.text('OTEL_SERVICE_NAME');
  return Object.fromEntries([
    ...attributePairs(env, 'OTEL_RESOURCE_ATTRIBUTES'),
    ...entityPairs(env, 'OTEL_ENTITIES'),
    ...(service ? [['service.name', service]] : []),
  ]);
}

/**
 * One malformed pair voids the whole variable. The specification asks for that, and the app's
 * tracing SDK does it, so anything else would give logs and traces different resources.
 */
function attributePairs(env: Environment, name: string): Pair[] {
  const pairs = splitList(env.text(name)).map(parsePair);
  const bad = pairs.indexOf(undefined);
  if (bad < 0) return pairs as Pair[];
  return env.ignore(name, `item ${bad + 1} is not a percent-encoded key=value`) ?? [];
}

/** Here the specification has a malformed entity skipped, and the last one of a type win. */
function entityPairs(env: Environment, name: string): Pair[] {
  const byType = new Map<string, { item: string; pairs: Pair[] }>();
  splitList(env.text(name), ';').forEach((entity, i) => {
    const item = `item ${i + 1} of ${name}`;
    const [, type, identifying, describing] = ENTITY.exec(entity) ?? [];
    const ids = splitList(identifying);
    const pairs = [...splitList(describing), ...ids].map(parsePair);
    if (ids.length === 0 || pairs.includes(undefined))
      return env.ignore(item, 'it is not a percent-encoded type{key=value}[key=value]');
    const earlier = byType.get(type);
    if (earlier) env.ignore(earlier.item, `a later entity has the type ${type} too`);
    byType.delete(type);
    byType.set(type, { item, pairs: pairs as Pair[] });
  });
  return [...byType.values()].flatMap(({ pairs }) => pairs);
}
