import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { assembleWat } from './scripts/assemble-wat.mjs';

const built = (name) => fileURLToPath(new URL(`dist/${name}.js`, import.meta.url));

export default defineConfig({
  plugins: [assembleWat],
  // Tests use the built package, as users do: worker threads cannot run TypeScript.
  resolve: {
    alias: [
      { find: /^howdah$/, replacement: built('index') },
      { find: /^howdah\/connectors$/, replacement: built('connectors') },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/build.ts',
    server: { deps: { external: [/\/dist\//] } },
    env: { AWS_EC2_METADATA_DISABLED: 'true', AWS_ACCESS_KEY_ID: 'test', AWS_SECRET_ACCESS_KEY: 'test-secret' },
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 600_000,
  },
});
