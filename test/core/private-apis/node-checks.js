// A program that fails when one of Node's private APIs has moved, or signal-exit's state. It runs from a bundle.
import assert from 'node:assert';
import { createRequire } from 'node:module';
import { start } from 'node:repl';
import { PassThrough } from 'node:stream';
import { onLineEnd } from '../../../cli/private-apis/node-repl.js';
import { exemptFromRequireHook } from '../../../cli/private-apis/node-require-extensions.js';
import { aliasInRequire } from '../../../cli/private-apis/node-resolve-filename.js';
import { importFrom } from '../../../core/private-apis/node-compile.js';
import { loadCount, loadedBuiltins } from '../../../core/private-apis/node-load-list.js';
import { signalExitListeners } from '../../../core/private-apis/signal-exit.js';

const here = process.cwd();
const load = createRequire(`${here}/`);

assert.equal((await importFrom(`${here}/lib/any.js`)('./one.mjs')).default, 1, '_compile');
assert.equal(typeof load('howdah').Context, 'function', "_compile with the format 'module'");

const before = loadCount();
assert(!loadedBuiltins().includes('dgram'), 'moduleLoadList');
load('node:dgram');
assert(loadedBuiltins().includes('dgram') && loadCount() > before, 'moduleLoadList');

aliasInRequire(new Map([['alias', `${here}/lib/two.cjs`]]));
assert.equal(load('alias'), 2, '_resolveFilename');

const [input, output] = [new PassThrough(), new PassThrough().resume()];
const repl = start({ input, output, useGlobal: true });
const fails = (line) =>
  new Promise((resolve) => {
    onLineEnd(repl, resolve);
    input.write(`${line}\n`);
  });
assert.equal(await fails('await new Promise((done) => setTimeout(done, 5)); globalThis.isOver = true'), false, 'REPL');
assert(globalThis.isOver, "the REPL's displayPrompt");
assert.equal(await fails('await Promise.reject(new Error())'), true, "the REPL's _error");
repl.close();

const fromRoot = createRequire(process.argv[2]);
const versions = [fromRoot, createRequire(fromRoot.resolve('write-file-atomic'))].map((from) => from('signal-exit'));
for (const version of versions) (version.onExit ?? version)(() => {});
assert.equal(process.listenerCount('SIGHUP'), 2, 'both versions of signal-exit');
assert.equal(signalExitListeners(), 2, 'signal-exit');

await exemptFromRequireHook(`${here}/lib`, async () => {
  load.extensions['.js'] = (module) => Object.assign(module, { exports: 'hooked' });
});
assert.deepEqual([load('./lib/three.js'), load('./four.js')], [3, 'hooked'], 'require.extensions');
console.log('ok');
