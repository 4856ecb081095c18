// What is needed of redaction even where nothing is hidden. The rest is loaded once something is.

export const REDACTED = '[Redacted]';

export function isRedactPattern(pattern: unknown): pattern is string {
  return typeof pattern === 'string' && !segmentsOf(pattern).includes('');
}

/** Also takes the bracket forms `a[*].b`, `a[0]` and `a["b-c"]`. */
export function segmentsOf(pattern: string): string[] {
  const dotted = pattern.toLowerCase().replace(/\[(["']?)(.*?)\1\]/g, '.$2');
  return dotted.replace(/^\./, '').split('.');
}
