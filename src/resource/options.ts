import { basename } from 'node:path';
import type { Environment } from '../options/environment.js';
import type { Section } from '../options/section.js';
import { host } from '../platform/runtime.js';
import type { Resource } from '../record/record.js';
import type { Bag } from '../record/values/kinds.js';
import { readProcessResource } from './process-resource.js';

export { resourceFromEnvironment } from './environment.js';

const ARCHITECTURES: Record<string, string> = {
  x64: 'amd64',
  ia32: 'x86',
  arm: 'arm32',
  ppc: 'ppc32',
};
const SYSTEMS: Record<string, string> = { win32: 'windows', sunos: 'solaris' };

export function readResource(options: Section, env: Environment): Resource {
  return readProcessResource(options, env, detected());
}

/** The command line is left out: it often holds secrets, and redaction by key cannot see them. */
function detected(): Bag {
  const executable = basename(process.execPath);
  const runtime = ['bun', 'deno'].find((name) => name in process.versions);
  return {
    'service.name': `unknown_service:${executable}`,
    'telemetry.sdk.name': 'logferry',
    'telemetry.sdk.language': 'nodejs',
    'telemetry.sdk.version': EMBEDDED_VERSION,
    'host.name': host.name,
    'host.arch': ARCHITECTURES[process.arch] ?? process.arch,
    'os.type': SYSTEMS[process.platform] ?? process.platform,
    'process.pid': host.pid,
    'process.executable.name': executable,
    'process.executable.path': process.execPath,
    'process.runtime.name': runtime ?? 'nodejs',
    'process.runtime.version': process.versions[runtime ?? 'node'],
  };
}
