// Bundles the source into dist/. Node loads a few chunks far faster than hundreds of modules, and every worker
// thread pays that price again. Most dependencies stay outside the bundle; `import()` keeps the heavy parts lazy.

import { cpSync, readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { assembleWat } from './assemble-wat.mjs';
import { bundleWebhdfs } from './bundle-webhdfs.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
rmSync(`${root}/dist`, { recursive: true, force: true });

const BUNDLED = ['commander', 'webhdfs', '@uwdata/flechette'];
/** Importing one of these reads all its getters, which loads streams, promises and more that a task never uses. */
const UNIMPORTED = ['node:fs', 'node:util'];
const lazyBuiltins = {
  name: 'lazy-builtins',
  resolveId: (id) => (UNIMPORTED.includes(id) ? `\0${id}.cjs` : null),
  load: (id) => (id.startsWith('\0node:') ? `module.exports = process.getBuiltinModule('${id.slice(1, -4)}');` : null),
};

/** The first code to run. In a CommonJS bundle of Howdah, the next would fail obscurely for want of `import.meta`. */
const BUNDLE_GUARD = `if (!import.meta.url) throw Object.assign(new Error('Howdah has been bundled into this program, \
but it must be loaded from its own files. Mark \`howdah\` as external (with esbuild, --external:howdah), and install it \
where the bundle runs.'), { name: 'HowdahError', code: 'UNSUPPORTED' });`;

await build({
  cwd: root,
  input: {
    index: 'core/index.ts',
    connectors: 'connectors/index.ts',
    testing: 'connectors/testing/index.ts',
    worker: 'core/engines/threads/worker-main.ts',
    'spark-worker': 'core/engines/spark/worker-main.ts',
    sandbox: 'core/closures/sandbox-main.ts',
    cli: 'cli/main.ts',
    loader: 'cli/loader.ts',
  },
  platform: 'node',
  transform: { target: 'node20.19' },
  external: (id) =>
    /^[@a-z]/.test(id) &&
    !id.endsWith('.ts') &&
    ![...BUNDLED, ...UNIMPORTED].some((name) => id === name || id.startsWith(`${name}/src/`)),
  plugins: [assembleWat, bundleWebhdfs, lazyBuiltins],
  output: {
    dir: `${root}/dist`,
    sourcemap: true,
    banner: ({ moduleIds }) =>
      moduleIds.some((id) => id.endsWith('/commander/lib/command.js'))
        ? `/*! commander\n${readFileSync(`${root}/node_modules/commander/LICENSE`)}*/`
        : '',
    intro: ({ name }) => (name === 'rolldown-runtime' ? BUNDLE_GUARD : ''),
    comments: { legal: true, annotation: false, jsdoc: false },
    // What `--help` and every job need, each with all that it imports. Left to itself, that would be cut into some fifty files.
    codeSplitting: {
      groups: [
        { name: 'catalog', test: /connectors\/catalog\.ts$|node:fs\.cjs$/, priority: 5 },
        {
          name: 'common',
          test: /connectors\/(index|base\/index|base\/bytes\/kernels|formats\/text\/input)\.ts$/,
          priority: 4,
        },
        {
          name: 'task',
          test: /core\/(events|task\/(runner|failure)|closures\/inspector|engines\/threads\/messages)\.ts$/,
          priority: 3,
        },
        { name: 'program', test: /cli\/(program|report-failure)\.ts$/, priority: 2 },
        { name: 'driver', test: /core\/index\.ts$/, priority: 2 },
        // Each file costs a thread about a millisecond to load, and a short job has few to spare.
        { name: 'blocks', test: /codecs\/blocks\.ts$/, priority: 2 },
        { name: 'fields', test: /typed\/schema-input-format\.ts$|schema\/columns\/|input\/ranges\.ts$/, priority: 1 },
        { name: 'parquet', test: /formats\/parquet\/input\.ts$/ },
      ],
    },
  },
});

// The bridge to Spark ships as source, and is compiled on first use against the user's own Spark.
cpSync(`${root}/core/jvm/bridge`, `${root}/dist/bridge`, { recursive: true });

for (const entry of ['index', 'connectors', 'testing'])
  cpSync(`${root}/core/private-apis/node-require-shim.cjs`, `${root}/dist/${entry}.cjs`);
