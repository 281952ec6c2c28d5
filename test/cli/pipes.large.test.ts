import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { bytesOf } from '../connectors/schema/support.js';
import { outputOf, runCommand, startCommand } from '../support/command.js';
import { scratch } from '../support/scratch.js';

describe('a pipe is printed as it arrives, with no copy on disk', () => {
  test.each([
    ['cat -', ['one\ntw', 'o\n'], ['one\n', 'two\n']],
    ['cat - --from csv --infer-types', ['n,s\n1,a\n2,', 'b\n'], ['{"n":1,"s":"a"}\n', '{"n":2,"s":"b"}\n']],
    ['convert - - --from jsonl --to csv', ['{"n":1}\n', '{"n":2}\n'], ['n\n1\n', '2\n']],
  ])('%s', async (words, inputs, outputs) => {
    const folder = scratch();
    const { child, ended } = startCommand(folder, `${words} -D howdah.tmp.dir=${folder}`);
    onTestFinished(() => child.kill());
    let printed = '';
    child.stdout.on('data', (chunk) => {
      printed += chunk;
    });
    for (const [at, input] of inputs.entries()) {
      child.stdin.write(input);
      await expect.poll(() => printed, { timeout: 25_000, interval: 10 }).toBe(outputs.slice(0, at + 1).join(''));
    }
    expect(readdirSync(folder)).toEqual([]);
    child.stdin.end();
    expect(await ended).toMatchObject({ status: 0, stderr: '' });
  });
});

test('head ends though its pipe stays open', async () => {
  const { child, ended } = startCommand(scratch(), 'head - -n 2');
  child.stdin.write('a\nb\nc\n');
  expect(await ended).toMatchObject({ status: 0, stdout: 'a\nb\n' });
});

describe('a pipe that is longer than its head', () => {
  const records = Array.from({ length: 60_000 }, (_, n) => ({
    n,
    text: Math.random().toString(36).repeat(2) + Math.random() + Math.random() + Math.random(),
  }));
  const lines = records.map((record) => `${JSON.stringify(record)}\n`).join('');

  test.each([
    ['gzip', '--from jsonl', async () => gzipSync(lines, { level: 0 })],
    ['Avro', '', () => bytesOf('avro', records)],
    ['Parquet, which waits in a file', '', () => bytesOf('parquet', records, { codec: 'none' })],
  ])('gives every record of %s', async (_, flags, input) => {
    expect((await outputOf(scratch(), `cat - ${flags}`, { input: await input() })) === lines).toBe(true);
  });

  test('reports a cut', async () => {
    const input = gzipSync(lines, { level: 0 }).subarray(0, -100);
    const { status, stderr } = await runCommand(scratch(), 'cat - --from jsonl', { input });
    expect(status).toBe(1);
    expect(stderr).toMatch(/cut short.*standard input/);
  });
});

test.each([
  ['a.jsonl', '{"a":"1"}\n{"a":"2"}\n{"a":\n'],
  ['a.csv', 'a\n1\n2\n"x"y\n'],
])('the records before a bad one in %s are printed, and may be all that head needs', async (name, content) => {
  const folder = scratch({ [name]: content });
  const stdout = '{"a":"1"}\n{"a":"2"}\n';
  expect(await outputOf(folder, `head ${name} -n 2`)).toBe(stdout);
  expect(await runCommand(folder, `cat ${name}`)).toMatchObject({ status: 1, stdout });
});
