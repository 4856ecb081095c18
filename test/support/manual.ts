import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './process.ts';

export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));

export const readPage = (page) => readFileSync(join(ROOT, page), 'utf8');

/** The fenced blocks of one language. */
export function blocksOf(page, language) {
  const fenced = new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm');
  return Array.from(readPage(page).matchAll(fenced), (match) => match[1]);
}

export const readmeBlock = (language) => blocksOf('README.md', language)[0];

/** A sample, aimed at `endpoint` in place of the default one. */
export const aimedAt = (endpoint, source) => source.replaceAll('http://localhost:4318', endpoint);

/** The README's first example. */
export function readmeExample(endpoint) {
  const example = aimedAt(endpoint, readmeBlock('js'));
  if (!example.includes(endpoint)) throw new Error('the example names no endpoint');
  return example;
}
