import type { Fields } from '../fields.js';
import { DEFAULT_LIMITS } from './limits.js';
import { shrinkFields } from './shrink.js';
import { Snapshot } from './snapshot.js';

/** The resource goes out with every batch. */
const MAX_RESOURCE_BYTES = 64 * 1024;

/** A resource is exempt from the record limits and from redaction. */
export function resourceFields(attributes: object): Fields {
  const snapshot = new Snapshot({ limits: DEFAULT_LIMITS, redaction: undefined });
  return shrinkFields(snapshot.fields(attributes, undefined), MAX_RESOURCE_BYTES);
}
