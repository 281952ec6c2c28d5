import { describe, expect, test } from 'vitest';
import { upTo } from '../../support/text-samples.js';
import { sc, sorted } from './context.js';

class Point {
  constructor(x, y) {
    Object.assign(this, { x, y });
  }

  plus(other) {
    return new Point(this.x + other.x, this.y + other.y);
  }
}

describe('keys', () => {
  test('are equal by value, across partitions', async () => {
    const keys = () => [
      [1, Number.NaN],
      [1, null],
      1,
      '1',
      1n,
      '__proto__',
      Buffer.from('1'),
      Number.NaN,
      null,
      undefined,
      true,
      new Date(1),
      new Set([1, 2]),
      new Map([[1, 2]]),
      /a/,
      /b/,
      new Point(1, 2),
      { x: 1, y: 2 },
      [[1], 2],
      [[1, 2]],
    ];
    const twice = sc.parallelize([...keys(), ...keys()], 4).map((key) => [key, 1]);
    const counts = await twice.reduceByKey((a, b) => a + b, 3).collect();
    expect(counts).toHaveLength(keys().length);
    expect(counts).toEqual(expect.arrayContaining(keys().map((key) => [key, 2])));
    expect(await twice.groupByKey().count()).toBe(keys().length);
    expect(await twice.join(twice).count()).toBe(keys().length * 4);
  });

  test('do not depend on the order of fields or the sign of zero', async () => {
    expect(
      await sc
        .parallelize([{ a: 1, b: 0 }, { b: -0, a: 1 }, 0, -0], 4)
        .distinct()
        .count(),
    ).toBe(2);
  });

  test('sort as numbers, and arrays element by element', async () => {
    const expected = [
      null,
      false,
      -Infinity,
      -1.5,
      2,
      9n,
      10,
      2n ** 64n,
      Number.NaN,
      '10',
      '9',
      [],
      [2],
      [2, 'a'],
      [10],
    ];
    expect(
      await sc
        .parallelize(expected.toReversed(), 3)
        .sortBy((key) => key)
        .collect(),
    ).toEqual(expected);
  });

  test('need a public field to be told apart', async () => {
    class Id {
      #n;
      constructor(n) {
        this.#n = n;
      }
      toString() {
        return `id ${this.#n}`;
      }
    }
    class Tag {}
    const ids = sc.range(0, 4, 1, 2).map((n) => new Id(n));
    for (const rdd of [ids.distinct(), ids.sortBy((id) => [id])])
      await expect(rdd.count()).rejects.toThrow(/Id has only #private fields/);
    expect(
      await ids
        .map(() => new Tag())
        .distinct()
        .count(),
    ).toBe(1);
  });

  test('come only from pairs', async () => {
    for (const record of ['ab', [1, 2, 3], { key: 1, value: 2 }, null]) {
      await expect(
        sc
          .parallelize([record])
          .reduceByKey((a) => a)
          .count(),
      ).rejects.toMatchObject({ code: 'TYPE_MISMATCH' });
    }
  });
});

describe('records', () => {
  test('keep their types through a shuffle, the cache and collect', async () => {
    const values = [
      Buffer.from('bytes'),
      new Uint8Array([1]),
      -0,
      2n ** 70n,
      '\ud800',
      undefined,
      new Date(5),
      new Map([['a', [1n]]]),
      JSON.parse('{"__proto__":{"a":1}}'),
      new Point(1, 2),
      { nested: [{ bytes: Buffer.alloc(2) }] },
    ];
    const rdd = sc.parallelize(values, 2).zipWithIndex().cache();
    await rdd.count();
    expect(
      await rdd
        .sortBy(([, i]) => i)
        .keys()
        .collect(),
    ).toStrictEqual(values);
  });

  test('are Buffers in the workers too', async () => {
    const rdd = sc.parallelize([Buffer.from('hi')]).repartition(2);
    expect(await rdd.map((bytes) => bytes.toString()).collect()).toEqual(['hi']);
  });

  test('keep their methods through a shuffle', async () => {
    const sums = sc
      .range(6)
      .map((n) => [n % 2, new Point(n, 1)])
      .reduceByKey((a, b) => a.plus(b));
    expect(await sorted(sums)).toStrictEqual([
      [0, new Point(6, 3)],
      [1, new Point(9, 3)],
    ]);
  });

  test('that cannot travel are refused', async () => {
    await expect(
      sc
        .range(2)
        .map((n) => ({ get: () => n }))
        .collect(),
    ).rejects.toMatchObject({ code: 'NOT_SERIALIZABLE' });
  });

  test('of parallelize are fresh for each action', async () => {
    const rdd = sc.parallelize(upTo(3).map((n) => [n]));
    await rdd.foreach((list) => list.push(9));
    expect(await rdd.collect()).toEqual([[0], [1], [2]]);
  });

  test('sum exactly as bigints, and strings do not sum', async () => {
    expect(await sc.parallelize([2n ** 60n, 1n, 2], 3).sum()).toBe(2n ** 60n + 3n);
    await expect(sc.parallelize(['1', '2']).sum()).rejects.toMatchObject({ code: 'TYPE_MISMATCH' });
  });
});
