import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { lacks } from '../../../services/index.js';
import { sharedContext } from '../../../support/contexts.js';
import { fails } from '../../../support/failures.js';
import { scratch } from '../../../support/scratch.js';
import { squaresJar, useSpark } from './support.js';

const APIS = [
  ['old', 'org.apache.hadoop.mapred.', 'org.apache.hadoop.mapred.', 'part-0000'],
  ['new', 'org.apache.hadoop.mapreduce.lib.input.', 'org.apache.hadoop.mapreduce.lib.output.', 'part-r-0000'],
];
const visible = (folder) => readdirSync(folder).filter((name) => !name.endsWith('.crc'));

describe.skipIf(lacks('spark'))('Java formats under a local master', () => {
  const sc = sharedContext();
  beforeAll(() => void useSpark());

  test('an InputFormat from a jar takes a job conf, and its values are mapped', async () => {
    const jars = [squaresJar(scratch())];
    const squares = (count, as, more = {}) =>
      sc.newAPIHadoopRDD('example.Squares', { jars, conf: { 'squares.count': count }, 'squares.as': as, ...more });
    expect(await squares(4, 'long').glom().collect()).toEqual([
      [
        [0, 0n],
        [1, 1n],
      ],
      [
        [2, 4n],
        [3, 9n],
      ],
    ]);
    expect(await squares(100_000, 'long', { longs: 'number' }).values().sum()).toBe(333_328_333_350_000);
    expect(await squares(1e9, 'long').first()).toEqual([0, 0n]);
    expect((await squares(3, 'bean').collect())[2]).toEqual([2, { square: 4n, name: 'bean' }]);

    const warning = new Promise((resolve) => sc.once('warning', resolve));
    expect((await squares(3, 'range').collect())[2]).toEqual([2, Buffer.of(0, 0, 0, 0, 0, 0, 0, 4)]);
    expect(await warning).toContain('example.Squares$Range');

    const error = await squares(2, 'cube')
      .count()
      .catch((thrown) => thrown);
    expect(error.message).toContain('No such thing as cube');
    expect(error.cause.stack).toMatch(/at example\.Squares.*Squares\.java:\d+/);
    await fails(sc.hadoopRDD('example.Squares').count(), 'MISSING_DEPENDENCY', /jars/);
  });

  describe.each(APIS)('the %s API', (_, inputs, outputs, part) => {
    test('reads files, in splits', async () => {
      const folder = scratch({ 'a.txt': 'one\ntwo\nthree\n' });
      const lines = sc.hadoopFile(`${folder}/*.txt`, `${inputs}TextInputFormat`, { splitSize: 5 });
      expect(await lines.collect()).toEqual([
        [0n, 'one'],
        [4n, 'two'],
        [8n, 'three'],
      ]);
      expect(await lines.getNumPartitions()).toBe(3);
      await expect(sc.hadoopFile(`${folder}/none`, `${inputs}TextInputFormat`).count()).rejects.toMatchObject({
        code: 'NOT_FOUND',
      });
    });

    test('writes pairs, with inferred classes', async () => {
      const out = `${scratch()}/out`;
      const pairs = [
        ['a', 1n],
        ['é', -2n],
        ['c', 2n ** 60n],
      ];
      await sc.parallelize(pairs, 2).saveAsHadoopFile(out, `${outputs}SequenceFileOutputFormat`);
      expect(visible(out)).toEqual(['_SUCCESS', `${part}0`, `${part}1`]);
      expect(await sc.sequenceFile(out).collect()).toEqual(pairs);
    });

    test('honours modes and codecs, and a failed save harms nothing', async () => {
      const folder = scratch({ 'out/old': 'old' });
      const format = `${outputs}TextOutputFormat`;
      const pairs = sc.parallelize(
        [
          ['a', 1],
          ['b', 'two'],
        ],
        2,
      );
      const classes = { keyClass: 'Text', valueClass: 'IntWritable' };
      const save = (rdd, name, options) =>
        rdd.saveAsHadoopFile(`${folder}/${name}`, format, { ...classes, ...options });
      await expect(save(pairs, 'out')).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
      await save(pairs, 'out', { mode: 'ignore' });
      await expect(save(pairs, 'out', { mode: 'overwrite' })).rejects.toThrow(/'two'.*valueClass/);
      await expect(save(pairs, 'new')).rejects.toMatchObject({ code: 'TYPE_MISMATCH' });
      expect(readdirSync(folder, { recursive: true })).toEqual(['out', 'out/old']);

      await save(sc.parallelize([['a', 1]], 1), 'out', { mode: 'overwrite', codec: 'gzip' });
      expect([visible(folder), visible(`${folder}/out`)]).toEqual([['out'], ['_SUCCESS', `${part}0.gz`]]);
      expect(String(gunzipSync(readFileSync(`${folder}/out/${part}0.gz`)))).toBe('a\t1\n');
    });
  });

  test('a dataset takes its target from the job conf, and commits one attempt of a retried task', async () => {
    const out = `${scratch()}/out`;
    const pairs = sc.parallelize([0], 1).mapPartitions(function* (_, { attempt }) {
      for (let n = 0; n < 20_000; n++) yield [attempt, n];
      if (attempt === 0) throw new Error('first attempt');
    });
    const options = {
      keyClass: 'IntWritable',
      valueClass: 'IntWritable',
      conf: { 'mapreduce.output.fileoutputformat.outputdir': out },
    };
    await pairs.saveAsNewAPIHadoopDataset(`${APIS[1][2]}SequenceFileOutputFormat`, options);
    expect(await sc.sequenceFile(out).countByKey()).toEqual(new Map([[1, 20_000]]));
  });
});
