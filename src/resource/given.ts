// A resource from outside: an SDK's `Resource` of any version, or an object of attributes.
import { hasMethods } from '../options/section.js';
import type { SdkResource } from '../record/sdk-types.js';
import { isBag, type Bag } from '../record/values/kinds.js';

type Entry = [string, unknown];

export interface GivenResource {
  known(): Bag;
  /** SDK 1 logs an error when its attributes are read while detectors are at work. */
  readonly complains?: boolean;
  /** All attributes, if some are still being detected. Never rejects. */
  readonly later?: Promise<Bag>;
  readonly schemaUrl?: string;
}

/** From SDK 2 on. Unlike `attributes`, it does not complain while detectors are at work. */
type WithRawAttributes = SdkResource & { getRawAttributes?(): Entry[] };

const isPromise = (value: unknown): boolean => hasMethods(value, ['then']);

export function readGiven(
  given: object,
  onFailure: (key: string, error: unknown) => void,
): GivenResource {
  if (!hasMethods(given, ['merge'])) return fromEntries(Object.entries(given), onFailure);
  const sdk = given as WithRawAttributes;
  const schemaUrl = typeof sdk.schemaUrl === 'string' ? sdk.schemaUrl : undefined;
  if (sdk.getRawAttributes) return { ...fromEntries(sdk.getRawAttributes(), onFailure), schemaUrl };
  const current = (): Bag => {
    const { attributes } = sdk;
    return toBag(Object.entries(isBag(attributes) ? attributes : given));
  };
  const detection = sdk.asyncAttributesPending ? sdk.waitForAsyncAttributes?.() : undefined;
  return {
    known: current,
    complains: detection !== undefined,
    later: detection?.then(current, current),
    schemaUrl,
  };
}

function fromEntries(
  entries: Entry[],
  onFailure: (key: string, error: unknown) => void,
): GivenResource {
  const settled = entries.filter(([, value]) => !isPromise(value));
  if (settled.length === entries.length) return { known: () => toBag(settled) };
  const later = entries.map(async ([key, value]): Promise<Entry> => {
    try {
      return [key, await value];
    } catch (error) {
      return [key, onFailure(key, error)];
    }
  });
  return { known: () => toBag(settled), later: Promise.all(later).then(toBag) };
}

/** A merged SDK resource repeats keys, and means the first that has a value. */
function toBag(entries: Entry[]): Bag {
  const values = new Map<string, unknown>();
  for (const [key, value] of entries)
    if (value !== undefined) values.set(key, values.get(key) ?? value);
  return Object.fromEntries(values);
}
