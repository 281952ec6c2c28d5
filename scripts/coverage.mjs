// coverage.mjs [FILTER...]: runs the plain tests, or any that the filters name, and reports the lines of source that they ran.
// Vitest's own coverage sees no worker thread or child process, and c8 counts nearly all of a bundle's lines as run.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { startVitest } from 'vitest/node';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

/** For each file of the bundle, its text and which of its characters any thread has run. */
function bundleCoverage(folder) {
  const chunks = new Map();
  for (const name of readdirSync(dist).filter((each) => each.endsWith('.js.map'))) {
    const path = join(dist, name.slice(0, -'.map'.length));
    const text = readFileSync(path, 'utf8');
    chunks.set(pathToFileURL(path).href, { path, text, ran: new Uint8Array(text.length) });
  }
  for (const name of readdirSync(folder)) {
    const text = readFileSync(join(folder, name), 'utf8');
    // A process that a test has killed may have left half a file.
    for (const { url, functions } of text.endsWith('}') ? JSON.parse(text).result : []) {
      const all = chunks.get(url)?.ran;
      if (!all) continue;
      const ran = new Uint8Array(all.length);
      // V8 lists each range before those inside it.
      for (const range of functions.flatMap(({ ranges }) => ranges)) {
        ran.fill(range.count > 0 ? 1 : 0, range.startOffset, range.endOffset);
      }
      for (let at = 0; at < ran.length; at++) all[at] |= ran[at];
    }
  }
  return chunks.values();
}

/** For each source file, whether each of its lines that have code has run. */
function sourceCoverage(chunks) {
  const files = new Map();
  for (const { path, text, ran } of chunks) {
    const map = new SourceMap(JSON.parse(readFileSync(`${path}.map`, 'utf8')));
    let offset = 0;
    for (const [index, line] of text.split('\n').entries()) {
      const column = line.search(/[\w$]/);
      const { generatedLine, originalSource, originalLine } = column < 0 ? {} : map.findEntry(index, column);
      const file = originalSource && generatedLine === index && relative(root, join(dist, originalSource));
      if (file && /^(connectors|core|cli)\/.*\.ts$/.test(file)) {
        const lines = files.get(file) ?? files.set(file, new Map()).get(file);
        lines.set(originalLine + 1, lines.get(originalLine + 1) || ran[offset + column] === 1);
      }
      offset += line.length + 1;
    }
  }
  return [...files].sort(([a], [b]) => (a < b ? -1 : 1));
}

function report(files) {
  const totals = new Map();
  let missed = '';
  for (const [file, lines] of files) {
    const notRun = [...lines.keys()].filter((line) => !lines.get(line)).sort((a, b) => a - b);
    if (notRun.length > 0) missed += `${file} ${notRun.join(' ')}\n`;
    for (const folder of [/^\w+(\/[\w-]+(?=\/))?/.exec(file)[0], 'total']) {
      const [run, all] = totals.get(folder) ?? [0, 0];
      totals.set(folder, [run + lines.size - notRun.length, all + lines.size]);
    }
  }
  for (const folder of [...totals.keys()].sort()) {
    const [run, all] = totals.get(folder);
    console.log(`${folder.padEnd(24)} ${((100 * run) / all).toFixed(1).padStart(5)}% of ${all} lines`);
  }
  mkdirSync(join(root, 'coverage'), { recursive: true });
  writeFileSync(join(root, 'coverage/missed.txt'), missed);
  console.log('coverage/missed.txt lists the lines that did not run.');
}

const filters = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'howdah-coverage-'));
try {
  process.env.NODE_V8_COVERAGE = folder;
  const vitest = await startVitest('test', filters, {
    root,
    watch: false,
    setupFiles: ['test/support/flush-coverage.ts'],
    exclude: filters.length > 0 ? [] : ['**/*.{server,large,mutation}.test.ts'],
  });
  await vitest.close();
  report(sourceCoverage(bundleCoverage(folder)));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
