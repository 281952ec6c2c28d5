// What `require('howdah')` loads: the ES module beside this file. A plain `require` of that would let a hook such as
// tsx's compile a second copy, whose errors and registries the lazily imported chunks would not share.
const { existsSync, readFileSync } = require('node:fs');
const Module = require('node:module');
const { dirname, join } = require('node:path');

/** Node's private `_compile` is the one way to load an ES module that no hook sees. */
function load(path) {
  if (process.versions.bun) return module.require(path); // Its `_compile` takes only CommonJS.
  const loaded = new Module(path, module);
  loaded._compile(readFileSync(path, 'utf8'), path, 'module');
  return loaded.exports;
}

const sandboxEntry = typeof __filename === 'string' && join(dirname(__filename), 'sandbox.js');
if (!sandboxEntry || !existsSync(sandboxEntry)) {
  const advice = 'Mark `howdah` as external (with esbuild, --external:howdah), and install it where the bundle runs.';
  const message = `Howdah has been bundled into this program, but it must be loaded from its own files. ${advice}`;
  throw Object.assign(new Error(message), { name: 'HowdahError', code: 'UNSUPPORTED' });
}

module.exports = load(__filename.replace(/cjs$/, 'js'));

// Under jest this file runs in the test's realm, where Node's own functions are not instances of Function.
if (!(readFileSync instanceof Function))
  load(sandboxEntry).enterSandbox({ global: globalThis, require }, module.exports);
