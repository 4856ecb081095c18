import { defineConfig } from 'vitest/config';
import { embeddedConstants } from './scripts/embedded.mjs';

export default defineConfig({
  // Most tests import the built package by its name. A few import a part from src/.
  define: await embeddedConstants(),
  test: {
    setupFiles: ['test/support/setup.ts'],
    server: { deps: { external: [/\/dist\//, /\.cjs$/] } },
    unstubEnvs: true,
    restoreMocks: true,
    testTimeout: 30_000,
    projects: [
      {
        extends: true,
        test: { name: 'main', include: ['test/**/*.test.ts'], exclude: ['test/interop/**'] },
      },
      {
        extends: true,
        test: {
          name: 'interop',
          include: ['test/interop/*.test.ts'],
          testTimeout: 300_000,
          hookTimeout: 300_000,
          fileParallelism: false,
        },
      },
    ],
  },
});
