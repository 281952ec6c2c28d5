import fc from 'fast-check';
import { Conf, glob, ioContext } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { runScala } from '../../judge/index.js';
import { lacks } from '../../services/index.js';
import { beginSave, LinesIn, save } from '../../support/plain-formats.mjs';
import { scratch } from '../../support/scratch.js';

test.skipIf(lacks('spark'))('Hadoop agrees on globs and splits, and Spark reads our partition folders', async () => {
  const cases: [question: string, path: string, ours: unknown][] = [];

  const names = [
    '!a',
    '+(a)',
    '-',
    '.x',
    '1..3',
    '2',
    'A',
    '_y',
    'a',
    'a*',
    'a,b',
    'a.b',
    'b',
    'c/a',
    'c/d/a',
    '^',
    '{a}',
    'é',
  ];
  const tree = scratch(Object.fromEntries(names.map((name) => [name, ''])));
  const patterns = [
    '*',
    '?',
    '??',
    '**',
    '*/*',
    '**/a',
    'a?b',
    'a\\*',
    '[a-b]*',
    '[!a-z]',
    '[^a]',
    '[a^]',
    '[-a]',
    '!*',
    '+(?)',
  ];
  for (const pattern of [...patterns, '{a}', '{1..3}', '\\{*', '{a,c/{a,d/*}}', 'a{,.b}', '{*b,a*}', '*.*']) {
    const found = await glob(`${tree}/${pattern}`, new Conf());
    cases.push(['glob', `${tree}/${pattern}`, found.map(({ path }) => path).sort()]);
  }

  const number = (min, max) => fc.integer({ min, max });
  const layouts = fc.tuple(
    fc.array(number(0, 600), { minLength: 1, maxLength: 3 }),
    number(0, 9),
    number(20, 400),
    number(1, 90),
  );
  for (const [sizes, minPartitions, block, min] of fc.sample(layouts, { seed: 7, numRuns: 40 })) {
    const folder = scratch(Object.fromEntries(sizes.map((size, index) => [index, Buffer.alloc(size)])));
    const path = sizes.map((_, index) => `${folder}/${index}`).join();
    const io = ioContext({ 'fs.local.block.size': block, 'mapreduce.input.fileinputformat.split.minsize': min });
    const splits = await new LinesIn().getSplits({ ...io, warn() {}, path, options: { minPartitions } });
    cases.push([`splits:${minPartitions}:${block}:${min}`, path, splits.map((split) => split.length)]);
  }

  const out = `${scratch()}/out`;
  const rows = ['2026-01-31', '../x', '10:30', '50%', 'a=b é', '[*]', null].map((day, n) => ({ n, day, _id: 'x' }));
  await save(ioContext(), out, [rows.slice(0, 3)], { partitionBy: ['day', '_id'] });
  await save(ioContext(), out, [rows.slice(3)], { partitionBy: ['day', '_id'], mode: 'append' });
  const running = await beginSave(ioContext(), out, { partitionBy: ['day', '_id'], mode: 'append' });
  await running.task(0, rows);

  const questions = [...cases.flatMap((entry) => entry.slice(0, 2)), 'json', out];
  const answers = (await runScala('Paths.scala', questions)).map((line) => JSON.parse(line));
  for (const [index, [question, path, ours]] of cases.entries()) {
    // Hadoop gives an empty file an empty split, which Spark leaves out.
    const theirs = question === 'glob' ? answers[index].sort() : answers[index].filter((length) => length > 0);
    expect(ours, `${question} ${path}`).toEqual(theirs);
  }
  expect(
    answers
      .at(-1)
      .map((row) => ({ day: null, ...row }))
      .sort((a, b) => a.n - b.n),
  ).toEqual(rows);
});
