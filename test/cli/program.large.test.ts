import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { outputOf, runCommand, startCommand } from '../support/command.js';
import { scratch } from '../support/scratch.js';
import { closedPort } from '../support/sockets.js';

describe('help', () => {
  it('has examples, and loads nothing but the parser and the catalog of formats', async () => {
    const hook = `export const load = (url, context, next) => (process._rawDebug(url), next(url, context))`;
    const folder = scratch({
      'hook.mjs': hook,
      'log.mjs': `(await import('node:module')).register('./hook.mjs', import.meta.url)`,
    });
    const { status, stdout, stderr } = await runCommand(folder, 'convert --help', {
      env: { NODE_OPTIONS: '--import ./log.mjs' },
    });
    expect([status, stdout]).toEqual([0, expect.stringMatching(/--overwrite.*Examples:\n {2}howdah convert/s)]);
    const ours = stderr.split('\n').filter((url) => url.includes('/dist/'));
    expect(ours).not.toEqual([]);
    expect(ours.filter((url) => !/\/(cli|(program|catalog|rolldown-runtime)-[\w-]+)\.js$/.test(url))).toEqual([]);
  });

  it('completes commands, flags and choices in bash', async () => {
    const script = await outputOf(scratch(), 'completion bash');
    const ask = (words) =>
      `COMP_WORDS=(howdah ${words}); COMP_CWORD=${words.split(' ').length}; _howdah; echo "\${COMPREPLY[*]}"`;
    const lines = [script, ...['con', 'cat --li', 'convert --codec g', 'cat x'].map(ask)];
    expect(execFileSync('bash', ['-c', lines.join('\n')], { encoding: 'utf8' })).toBe(
      'convert\n--limit --literal\ngzip\n\n',
    );
  });
});

describe('a wrong call exits with 2', () => {
  it.each([
    ['', /Usage: howdah/],
    ['covert a b', /Did you mean convert/],
    ['cat a.csv --limt 1', /Did you mean --limit/],
    ['cat a.csv --limit x', /whole number/],
    ['cat a.csv --from xml', /choices are text/],
    ['cat a.csv --encoding klingon', /klingon/],
    ['cat a.csv -D hunter2', /^howdah: A setting is written key=value.\n$/],
    ['convert a.csv', /missing required argument 'DST'/],
    ['convert a.csv b.parquert', /does not say which format/],
    ['convert a.csv b.avro --partitions 2', /names one file/],
    ['count a.csv --report a.csv', /ends in .html/],
  ])('%j', async (line, message) => {
    expect(await runCommand(scratch({ 'a.csv': 'a\n1\n' }), line)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

describe('a failure exits with 1 and one message', () => {
  const files = {
    'cut.txt.gz': gzipSync('x\n'.repeat(1000)).subarray(0, 20),
    'old.csv': Buffer.from('a\ncaf\xe9\n', 'latin1'),
  };

  it.each([
    ['count missing', /^howdah: .*missing does not exist.*\n$/],
    ['convert cut.txt.gz out', /^howdah: .*cut\.txt\.gz.*byte.*\n/],
    ['cat old.csv', /^howdah: .*old\.csv.*\nAs a flag: --encoding\n$/],
  ])('%s', async (line, message) => {
    const folder = scratch(files);
    const result = await runCommand(folder, line);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
    expect(readdirSync(folder)).toHaveLength(2);
  });

  it('for a refused connection', async () => {
    const port = await closedPort();
    expect(await runCommand(scratch(), `ls hdfs://127.0.0.1:${port}/`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^howdah: .*ECONNREFUSED.*\n$/),
    });
  });
});

it('ends quietly when its reader has gone', async () => {
  const { child, ended } = startCommand(scratch({ 'a.txt': 'a line\n'.repeat(2e6) }), 'cat a.txt');
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 0, stderr: '' });
});

it('undoes a save on Ctrl-C', async () => {
  const member = gzipSync('{"a":[1,2,3]}\n'.repeat(1e5));
  const folder = scratch({ 'a.jsonl.gz': Buffer.concat(Array(1000).fill(member)) });
  const { child, ended } = startCommand(folder, 'convert a.jsonl.gz out.jsonl.gz', { TMPDIR: folder });
  const isWriting = () => readdirSync(folder, { recursive: true }).some((name) => /\.howdah\/.+\//.test(name));
  for (let tries = 0; tries < 1200 && !isWriting(); tries++) await setTimeout(50);
  const wasWriting = isWriting();
  child.kill('SIGINT');
  expect(wasWriting).toBe(true);
  expect(await ended).toMatchObject({ status: 130, stderr: 'howdah: interrupted\n' });
  expect(readdirSync(folder)).toEqual(['a.jsonl.gz']);
});
