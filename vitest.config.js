import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { assembleWat } from './scripts/assemble-wat.mjs';
import './test/support/isolate.mjs';

const built = (name) => fileURLToPath(new URL(`dist/${name}.js`, import.meta.url));

export default defineConfig({
  plugins: [assembleWat],
  // Tests use the built package, as users do: worker threads cannot run TypeScript.
  resolve: {
    alias: [
      { find: /^howdah$/, replacement: built('index') },
      { find: /^howdah\/connectors$/, replacement: built('connectors') },
      { find: /^howdah\/testing$/, replacement: built('testing') },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/build.ts',
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 600_000,
  },
});
