import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './process.ts';

export function readmeBlock(language) {
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
  return new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'm').exec(readme)[1];
}

/** The README's first example, aimed at `endpoint` in place of the default one. */
export function readmeExample(endpoint) {
  const [before, after] = readmeBlock('js').split('http://localhost:4318');
  if (after === undefined) throw new Error('the example names no endpoint');
  return before + endpoint + after;
}
