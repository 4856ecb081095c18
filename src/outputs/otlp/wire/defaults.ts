// Node keeps its network defaults for each thread. The background thread takes those of the app's,
// however they were set: by a flag such as `--use-system-ca`, a call or a variable.
import type { WireTarget } from './types.js';

const TLS_DEFAULTS = [
  'DEFAULT_MIN_VERSION',
  'DEFAULT_MAX_VERSION',
  'DEFAULT_CIPHERS',
  'DEFAULT_ECDH_CURVE',
] as const;
const VARIABLES = /^(NODE_TLS_REJECT_UNAUTHORIZED|(https?|all|no)_proxy)$/i;

export interface NetworkDefaults {
  readonly env: NodeJS.ProcessEnv;
  readonly dnsOrder: ReturnType<typeof import('node:dns').getDefaultResultOrder> | undefined;
  readonly selectsFamily: boolean | undefined;
  readonly familyTimeout: number | undefined;
  readonly tls?: { readonly values: object; readonly ca: string[] | undefined };
}

const load = process.getBuiltinModule;

export function readDefaults({ url, proxy }: WireTarget): NetworkDefaults {
  const net = load('node:net');
  // Loading it is slow.
  const tls = `${url} ${proxy}`.includes('https:') ? load('node:tls') : undefined;
  return {
    env: Object.fromEntries(Object.entries(process.env).filter(([name]) => VARIABLES.test(name))),
    dnsOrder: load('node:dns').getDefaultResultOrder?.(),
    selectsFamily: net.getDefaultAutoSelectFamily?.(),
    familyTimeout: net.getDefaultAutoSelectFamilyAttemptTimeout?.(),
    tls: tls && {
      values: Object.fromEntries(TLS_DEFAULTS.map((name) => [name, tls[name]])),
      ca: tls.getCACertificates?.('default'),
    },
  };
}

export function applyDefaults(defaults: NetworkDefaults): void {
  const { env, dnsOrder, selectsFamily, familyTimeout } = defaults;
  for (const name of Object.keys(process.env)) if (VARIABLES.test(name)) delete process.env[name];
  Object.assign(process.env, env);
  if (dnsOrder) load('node:dns').setDefaultResultOrder?.(dnsOrder);
  if (selectsFamily !== undefined) load('node:net').setDefaultAutoSelectFamily(selectsFamily);
  if (familyTimeout) load('node:net').setDefaultAutoSelectFamilyAttemptTimeout(familyTimeout);
  if (!defaults.tls) return;
  const [tls, { values, ca }] = [load('node:tls'), defaults.tls];
  for (const [name, value] of Object.entries(values)) Reflect.set(tls, name, value);
  if (ca && String(ca) !== String(tls.getCACertificates('default')))
    tls.setDefaultCACertificates?.(ca);
}
