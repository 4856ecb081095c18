import { Fields, type Value } from './fields.js';

export const ERROR_KEY = 'err';

/** Goes by shape, so that what a serializer or another logger made of an error counts too. */
export function asError(value: Value | undefined): Fields | undefined {
  if (!(value instanceof Fields)) return undefined;
  const isText = (key: string): boolean => typeof value.get(key) === 'string';
  return isText('stack') || (isText('message') && (isText('name') || isText('type')))
    ? value
    : undefined;
}
