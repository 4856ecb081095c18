// Runs "Are the types wrong?" on every entry point. It cannot list those behind a wildcard itself.
import { execFileSync } from 'node:child_process';
import { fromRoot } from './embedded.mjs';
import { adapters } from './entries.mjs';

const behindWildcard = adapters.map((name) => `./compat/${name}`);
execFileSync(
  'attw',
  ['--pack', '.', '--format', 'table-flipped', '--include-entrypoints', ...behindWildcard],
  {
    cwd: fromRoot('.'),
    stdio: 'inherit',
    env: { ...process.env, npm_config_ignore_scripts: 'true' },
  },
);
