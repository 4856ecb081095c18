// Builds the Collector and FerretDB with Go on first use. OTELCOL and MONGODB_URL stand in for them.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const BUILDER = 'go.opentelemetry.io/collector/cmd/builder@v0.165.0';
const FERRETDB = 'github.com/FerretDB/FerretDB@v1.24.2';

const root = fileURLToPath(new URL('../../', import.meta.url));
const manifest = fileURLToPath(new URL('collector/manifest.yaml', import.meta.url));

const go = (cwd, ...args) =>
  execFileSync('go', args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

function once(name, recipe, build) {
  const folder = `${root}.cache/${name}`;
  if (existsSync(`${folder}/recipe`) && readFileSync(`${folder}/recipe`, 'utf8') === recipe) return;
  console.log(`Building ${name} with Go. This takes a few minutes, once.`);
  mkdirSync(folder, { recursive: true });
  build(folder);
  writeFileSync(`${folder}/recipe`, recipe);
}

/** From a copy of its module, because it will not start without a version file that is left out. */
function buildFerretDb(folder) {
  const { Dir, Version } = JSON.parse(go(folder, 'mod', 'download', '-json', FERRETDB));
  const source = `${folder}/source`;
  cpSync(Dir, source, { recursive: true });
  execFileSync('chmod', ['-R', 'u+w', source]);
  writeFileSync(`${source}/build/version/version.txt`, Version);
  go(source, 'build', '-buildvcs=false', '-o', `${folder}/ferretdb`, './cmd/ferretdb');
  rmSync(source, { recursive: true });
}

if (!process.env.OTELCOL)
  once('collector', readFileSync(manifest, 'utf8'), () =>
    go(root, 'run', BUILDER, '--config', manifest),
  );
if (!process.env.MONGODB_URL) once('ferretdb', FERRETDB, buildFerretDb);
