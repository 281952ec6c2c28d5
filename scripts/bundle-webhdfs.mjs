// `webhdfs` asks for `request`, which was abandoned in 2020 and brings dozens of packages. An `overrides` entry would
// not reach users, so its one module goes into the bundle as it is, with an alias for each thing that it requires.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const main = createRequire(import.meta.url).resolve('webhdfs');
const adapter = fileURLToPath(new URL('../connectors/stores/hdfs/web/request.ts', import.meta.url));
const PREFIX = '\0webhdfs:';

/** It merges only flat options, and its streams are never used. All else that it requires is Node's own. */
const ALIASES = {
  request: `require(${JSON.stringify(adapter)}).request`,
  extend: 'Object.assign',
  'buffer-stream-reader': 'undefined',
};

export const bundleWebhdfs = {
  name: 'bundle-webhdfs',
  options: (options) => ({ ...options, external: (id, from) => from !== main && options.external(id, from) }),
  resolveId: (id, from) => (id === 'webhdfs' ? main : from === main ? `${PREFIX}${id}.cjs` : null),
  load(id) {
    if (id === main) {
      const licence = readFileSync(main.replace(/lib.webhdfs\.js$/, 'LICENSE'), 'utf8');
      return `/*! webhdfs\n${licence}*/\n${readFileSync(main, 'utf8')}`;
    }
    if (!id.startsWith(PREFIX)) return null;
    const name = id.slice(PREFIX.length, -'.cjs'.length);
    return `module.exports = ${ALIASES[name] ?? `process.getBuiltinModule('node:${name}')`};`;
  },
};
