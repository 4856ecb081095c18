// The size of the browser build as an app ships it: bundled and minified by esbuild.
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { printTable } from './support/harness.mjs';

const LOGGER = `export { createLogger } from 'logferry';`;
const START = `export { start, createLogger } from 'logferry';`;
const APPS = {
  '`createLogger` alone': LOGGER,
  'with `start`': START,
  'with tags and topics too': `${START} export * from 'logferry/tags'; export * from 'logferry/topics';`,
  'sdk-logs and its exporter, for comparison': `
    export { LoggerProvider, BatchLogRecordProcessor } from '@opentelemetry/sdk-logs';
    export { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';`,
};

function sizesOf(contents) {
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: fileURLToPath(new URL('..', import.meta.url)) },
    platform: 'browser',
    format: 'esm',
    bundle: true,
    minify: true,
    write: false,
  });
  const bundle = outputFiles[0].contents;
  return [bundle, gzipSync(bundle)].map(({ length }) => (length / 1000).toFixed(0));
}

printTable(
  ['Imports', 'Minified (kB)', 'Gzipped (kB)'],
  Object.entries(APPS).map(([name, source]) => [name, ...sizesOf(source)]),
);
