import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { arrayWritable, openMapFile, writables } from 'howdah';
import { expect, test } from 'vitest';
import { sharedContext } from '../../../support/contexts.js';
import { scratch } from '../../../support/scratch.js';
import { numbered } from './support.js';

const sc = sharedContext();
const target = () => join(scratch(), 'out');

class Scaled {
  constructor(scale) {
    this.scale = scale;
  }
  read(input) {
    return input.readVInt() / this.scale;
  }
  write(value, output) {
    output.writeVInt(value * this.scale);
  }
  compare(a, b) {
    return a * this.scale - b * this.scale;
  }
}

test("users' Writables work in the workers, as instances, plain objects and arrays", async () => {
  writables.register('com.example.Quarters', new Scaled(4));
  writables.register('com.example.Tags', arrayWritable('Text'));
  writables.register('com.example.Visit', {
    read: (input) => ({ page: input.readText(), tags: input.read('com.example.Tags') }),
    write({ page, tags }, output) {
      output.writeText(page);
      output.write('com.example.Tags', tags);
    },
  });
  const pairs = [0.25, 0.5, 3].map((key) => [key, { page: `/${key}`, tags: ['a', 'b'] }]);
  const path = target();
  await sc
    .parallelize(pairs, 2)
    .saveAsMapFile(path, { keyClass: 'com.example.Quarters', valueClass: 'com.example.Visit' });
  expect(await sc.sequenceFile(path).collect()).toEqual(pairs);
  expect(await (await openMapFile(path)).get(3)).toEqual(pairs[2][1]);
});

test('one class serves every partition, the empty ones too', async () => {
  const path = target();
  await sc
    .parallelize(numbered(8), 8)
    .filter(([, cube]) => cube > 100n)
    .saveAsSequenceFile(path, { codec: 'snappy' });
  expect(await sc.sequenceFile(path).collect()).toEqual(numbered(8).slice(5));
});

test('sorting by bytes, as the error advises, makes a MapFile of any strings', async () => {
  const pairs = sc.parallelize(
    ['🐘', '\uff21', 'a'].map((key) => [key, 1]),
    1,
  );
  await expect(pairs.sortByKey().saveAsMapFile(target())).rejects.toThrow('sortBy(([key]) => Buffer.from(key))');
  const path = target();
  await pairs.sortBy(([key]) => Buffer.from(key)).saveAsMapFile(path);
  expect(await (await openMapFile(path)).get('🐘')).toBe(1);
});

test('instances are plain in an object file, and keep their classes in a checkpoint', async () => {
  class Row extends Array {}
  const rdd = sc.parallelize([1], 1).flatMap((n) => [new Scaled(n), ['key', Row.of(n)]]);
  const path = target();
  await rdd.saveAsObjectFile(path);
  deepStrictEqual(await sc.objectFile(path).collect(), [{ scale: 1 }, ['key', [1]]]);
  sc.setCheckpointDir(scratch());
  rdd.checkpoint();
  await rdd.count();
  deepStrictEqual(await rdd.collect(), [new Scaled(1), ['key', Row.of(1)]]);
});
