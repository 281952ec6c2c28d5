// As a package, `commander` is eight CommonJS files and loads `child_process`, for a kind of subcommand that we do not
// have. That is much of the time of `howdah --help`, so it goes into the bundle, as ES modules.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const main = createRequire(import.meta.url).resolve('commander');
const lib = join(dirname(main), 'lib');

export const bundleCommander = {
  name: 'bundle-commander',
  resolveId: (id) => (id === 'commander' ? main : null),
  load(id) {
    if (id === main) {
      return ['argument', 'command', 'error', 'option'].map((name) => `export * from './lib/${name}.js';`).join('\n');
    }
    if (dirname(id) !== lib) return null;
    const source = readFileSync(id, 'utf8')
      .replace(/^const (childProcess|process) = require.*/gm, '')
      .replaceAll('childProcess.', "require('node:child_process').")
      .replaceAll("require('node:", "process.getBuiltinModule('node:")
      .replace(/^const (\{.*\}) = require\((.*)\);/gm, 'import $1 from $2;')
      .replace(/^exports\.(\w+) = \1;/gm, 'export { $1 };');
    return id.endsWith('command.js') ? `/*! commander\n${readFileSync(join(lib, '../LICENSE'))}*/\n${source}` : source;
  },
};
