import { URL_PASSWORD } from './named-values.js';
import { ALWAYS, maskForm } from './spans.js';

export function maskUrlPassword(url: string): string {
  return maskForm(url, URL_PASSWORD, { hiding: () => ALWAYS });
}
