import { deepStrictEqual } from 'node:assert';
import { describe, expect, test } from 'vitest';
import { describeInput, readAll, readSplits } from '../../../support/reading.js';
import { upTo } from '../../../support/text-samples.js';
import { javaScriptValues } from '../../base/serialization/samples.js';
import { jvmSamples } from '../sequence/samples.js';
import { save } from '../sequence/support.js';

const holding = (...streams: Buffer[]) =>
  save(
    'seq',
    streams.map((bytes) => [null, bytes]),
  );
/** The start of a stream that is an Object[] of `count` items. */
const arrayStart = (count: number) =>
  Buffer.from(`\xac\xed\0\x05ur\0\x03[L;${'\0'.repeat(8)}\x02\0\0xp\0\0\0${String.fromCharCode(count)}`, 'latin1');

describe.each(['2.12', '2.13'])('for Scala %s', (scalaVersion) => {
  test('every value comes back unchanged, whatever the sample was', async () => {
    const values = javaScriptValues();
    const all = [...values, ...values.map((value) => ['key', value]), ...Object.values(jvmSamples).flat()];
    for (const sample of [all, [1], [['a', [0.5]]], [new Map([[1, [1, 2, 3]]])]]) {
      const path = await save('object', sample, { scalaVersion, syncInterval: 1000 }, all);
      deepStrictEqual(await readAll('object', path, { splitSize: 30_000 }), [...sample, ...all]);
    }
  });

  test('shared parts and cycles keep their identity', async () => {
    const twice = [[1], [1, 2], Buffer.of(1), new Map([[1, 2]]), new Map(), [], { a: 1 }].map((part) => [part, part]);
    const cycle = [];
    cycle.push(cycle);
    const back = await readAll('object', await save('object', [...twice, cycle], { scalaVersion }));
    expect(back.map((record) => record[0] === (record[1] ?? record))).toEqual(Array(8).fill(true));
  });

  test('collections that real Scala wrote become arrays and Maps', async () => {
    const { records, warnings } = await readSplits('object', `fixtures/compatibility/scala-${scalaVersion}.object`);
    const named = (name) => records.filter(([each]) => each === name).map(([, value]) => value);
    expect(named('list')).toEqual(Array(34).fill([1, 2, 3]));
    expect(named('map')).toEqual(Array(15).fill(new Map(upTo(6).map((index) => [`k${index + 1}`, index + 1]))));
    expect(named('empty')).toEqual(Array(9).fill([]));
    const { cycle, 'large set': set, list, map, empty, ...others } = Object.fromEntries(records);
    expect(cycle.members[0].members).toBe(cycle.members);
    expect(set.sort((a, b) => a - b)).toEqual(upTo(40));
    const mapOf = (...items) => new Map(upTo(items.length / 2).map((index) => items.slice(index * 2, index * 2 + 2)));
    expect(others).toEqual({
      'small maps': [mapOf(), mapOf(1, 2), mapOf(1, 2, 3, 4, 5, 6, 7, 8), mapOf(), mapOf(1, 2), mapOf('MONDAY', 1)],
      'built vector': upTo(1100),
      'appended vector': upTo(1100),
      'prepended vector': upTo(70),
      'updated vector': upTo(70),
      'stepped range': [10, 6, 2],
      'long range': [1n, 3n, 5n],
      singletons: [[1], [1], ['MONDAY']],
      scalars: [1, 2, 'c', 1.5, true, null, null, 4n, 'Unknown', 'FRIDAY', 'java.lang.String', 'built'],
      arrays: [[true], ['a'], [1], [1.5], [2n], [[1], null], Buffer.of(1)],
      specialized: [[1, 2.5], [3n, true], [1]],
      'case class': { page: 'a', millis: 1n, host: null, next: { page: 'b', millis: 2n, host: null, next: null } },
      numbers: [-123456789012345678901234567890n, 5n, '-0.0120', '12e3', 0n],
      times: [
        ...[new Date(-1), new Date(86_400_000), '1969-12-31T23:59:58.123456789Z', '1970-01-01T00:00:01.000000005Z'],
        ...['2026-01-31', '07:00:00.000000000', '2026-01-31T07:08:09.000000010'],
      ],
      uuid: 'f81d4fae-7dec-11d0-a765-00a0c91e6bf6',
      custom: { shown: 1, '@data': { bytes: Buffer.of(0, 7), objects: ['more'] } },
    });
    expect([...new Set(warnings)]).toEqual([expect.stringContaining('Custom')]);
  });

  test("longs: 'number' applies to Longs, and leaves other 64-bit fields alone", async () => {
    const path = `fixtures/compatibility/scala-${scalaVersion}.object`;
    const found = Object.fromEntries((await readSplits('object', path, { longs: 'number' })).records);
    expect([found['long range'], found['case class'].millis, found.numbers[1]]).toEqual([[1, 3, 5], 1, 5n]);
  });
});

test('a value that cannot be stored is named by its place', async () => {
  const error = await save('object', [['key', { run() {} }]]).catch((error) => error);
  expect(error).toMatchObject({ code: 'NOT_SERIALIZABLE', message: expect.stringContaining('value[1].run') });
});

test('a Java field called __proto__ is data', async () => {
  const object = `sr\0\x01A${'\0'.repeat(8)}\x02\0\x01L\0\x09__proto__t\0\x01Lxpt\0\x01x`;
  const [record] = await readAll('object', await holding(Buffer.concat([arrayStart(1), Buffer.from(object)])));
  expect(Object.entries(record)).toEqual([['__proto__', 'x']]);
});

test('deep nesting and a huge Range are refused before they cost anything', async () => {
  const deep = Buffer.concat([arrayStart(1), Buffer.from('uq\0\x7e\0\0\0\0\0\x01'.repeat(5000))]);
  await expect(readAll('object', await holding(deep))).rejects.toThrow('howdah.limit.depth');
  const type = `sr\0\x20scala.collection.immutable.Range${'\0'.repeat(8)}\x02\0\x03I\0\x03endI\0\x05startI\0\x04stepxp`;
  const range = Buffer.concat([arrayStart(1), Buffer.from(type), Buffer.from('7fffffff0000000000000001', 'hex')]);
  await expect(readAll('object', await holding(range))).rejects.toThrow('howdah.limit.record');
});

test('other SequenceFiles are told apart', async () => {
  const [objects, bytes] = [await save('object', [1], { codec: 'gzip' }), await holding(Buffer.from('plain'))];
  expect((await describeInput('seq', objects)).details.javaObjects).toBe(true);
  expect((await describeInput('seq', bytes)).details.javaObjects).toBeUndefined();
  expect(await describeInput('object', objects)).toMatchObject({ codec: 'gzip' });
  for (const path of [bytes, await save('seq', [['a', 1]])]) {
    await expect(readAll('object', path)).rejects.toThrow('with sequenceFile');
  }
});

test("a batch of PySpark's pickles gives its records", async () => {
  // pickle.dumps([(1, 'a'), [300, None], {'k': True}], 4)
  const batch = Buffer.from('8004951d000000000000005d94284b018c01619486945d94284d2c014e657d948c016b948873652e', 'hex');
  expect(await readAll('object', await save('object', [batch]), { pickled: true })).toEqual([
    [1, 'a'],
    [300, null],
    new Map([['k', true]]),
  ]);
});

test('a pickled string with half of a surrogate pair is still a string', async () => {
  // pickle.dumps(['é\ud83d!'], 3)
  const batch = Buffer.from('80035d71005806000000c3a9eda0bd217101612e', 'hex');
  expect(await readAll('object', await save('object', [batch]), { pickled: true })).toEqual(['é\ud83d!']);
});

test('a pickle that would call something is refused', async () => {
  const path = await save('object', [Buffer.from('\x80\x02cdatetime\ndate\n.', 'latin1')]);
  await expect(readAll('object', path, { pickled: true })).rejects.toMatchObject({ code: 'UNSUPPORTED' });
});
