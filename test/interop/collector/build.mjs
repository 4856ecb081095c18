// Builds the Collector of manifest.yaml on first use. OTELCOL names a ready binary instead.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const BUILDER = 'go.opentelemetry.io/collector/cmd/builder@v0.165.0';

const root = fileURLToPath(new URL('../../../', import.meta.url));
const manifestPath = fileURLToPath(new URL('manifest.yaml', import.meta.url));
const manifest = readFileSync(manifestPath, 'utf8');
const builtFrom = `${root}.cache/collector/manifest.built`;

if (
  !process.env.OTELCOL &&
  !(existsSync(builtFrom) && readFileSync(builtFrom, 'utf8') === manifest)
) {
  console.log('Building the OpenTelemetry Collector with Go. This takes a few minutes, once.');
  mkdirSync(`${root}.cache/collector`, { recursive: true });
  execFileSync('go', ['run', BUILDER, '--config', manifestPath], { cwd: root, stdio: 'inherit' });
  writeFileSync(builtFrom, manifest);
}
