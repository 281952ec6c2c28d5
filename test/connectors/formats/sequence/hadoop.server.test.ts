import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { arrayWritable, writables, writeBatches } from 'howdah/connectors';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { judgePython, parseTagged, runScala } from '../../../judge/index.js';
import { lacks } from '../../../services/index.js';
import { readAll, readSplits } from '../../../support/reading.js';
import { noise, numberedLines } from '../../../support/text-samples.js';
import { javaScriptValues } from '../../base/serialization/samples.js';
import { jvmSamples, writableSamples } from './samples.js';
import { layouts, numbered, save } from './support.js';

// This Hadoop has no native library, and so no zstd.
const LAYOUTS = layouts(['gzip', 'deflate', 'bzip2', 'snappy', 'lz4']);
const conf = { 'io.seqfile.compress.blocksize': 1500, 'io.map.index.interval': 16 };

describe.skipIf(lacks('spark'))('real Hadoop and Spark', () => {
  let folder: string;
  const questions = [];
  let answers: unknown[];

  /** Declares a test whose question goes to the one JVM, with all the others. `prepare` gives the request. */
  function judged(name: string, prepare, check) {
    const index = questions.push(prepare) - 1;
    test(name, () => check(answers[index], join(folder, String(index))));
  }

  async function part(path: string, format: string, records: unknown[], options = {}) {
    await writeBatches(format, path, [records], { conf, ...options });
    return join(path, 'part-00000');
  }

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'test-howdah-'));
    writables.register('TextArray', arrayWritable('Text'));
    writables.register('IntGrid', arrayWritable('IntWritable', 2));
    const requests = [];
    for (const [index, prepare] of questions.entries()) {
      const [request, path, detail = ''] = await prepare(join(folder, String(index)));
      requests.push(request, path, String(detail));
    }
    answers = (await runScala('Exchange.scala', requests)).map(parseTagged);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  const arrays = { TextArray: [['a', 'b'], []], IntGrid: [[[1, 2], [], [3]], []] };
  for (const [valueClass, values] of Object.entries({ ...writableSamples, ...arrays })) {
    const pairs = values.map((value) => [null, value]);
    const ours = (path) => part(path, 'seq', pairs, { valueClass });
    judged(
      `read our ${valueClass}`,
      async (path) => ['read', await ours(path)],
      (answer) => expect(answer).toEqual(pairs),
    );
    judged(
      `write a ${valueClass} that we read`,
      async (path) => ['rewrite', await ours(path), `${path}.java`],
      async (_, path) => expect(await readAll('seq', `${path}.java`)).toEqual(pairs),
    );
  }

  judged(
    'write values that only Java can make, and we read them',
    (path) => ['exotic', path],
    async (_, path) => {
      const values = async (name) => (await readAll('seq', join(path, name))).map(([, value]) => value);
      expect(await values('primitives')).toEqual([['a'], [1], [2], [0.5]]);
      expect(await values('objects')).toEqual(['c', 1, 2, 0.5, null, 'MONDAY', Buffer.of(255), [1n], 300, '\0🐘']);
      expect(await values('enums')).toEqual([['FRIDAY'], [], null]);
      expect(await readAll('object', join(path, 'groups'))).toEqual([
        [0, [1, 2, 3]],
        [1, [4, 5, 6]],
        [2, [7]],
      ]);
    },
  );

  for (const layout of LAYOUTS) {
    const name = `${layout.compressionType} ${layout.codec ?? ''}`;
    const pairs = numbered(300);
    const ours = (path) => part(path, 'seq', pairs, { ...layout, syncInterval: 500 });
    judged(
      `read our pairs: ${name}`,
      async (path) => ['spark', await ours(path)],
      (answer) => expect(answer).toEqual(pairs),
    );
    // The small size cuts the header and every marker.
    for (const splitSize of layout.codec && layout.codec !== 'snappy' ? [700] : [700, 17]) {
      const filled = (splits) => [...splits.entries()].filter(([, split]) => split.length > 0);
      judged(
        `split our file every ${splitSize} bytes just as we do: ${name}`,
        async (path) => ['splits', await ours(path), splitSize],
        async (answer, path) => {
          expect(answer.flat()).toEqual(pairs);
          expect(filled((await readSplits('seq', path, { splitSize })).splits)).toEqual(filled(answer));
        },
      );
    }
    // Nothing at all, and more than the buffer of a Hadoop codec.
    const extremes = [
      [null, Buffer.alloc(0)],
      [null, Buffer.from(numbered(15_000).join())],
    ];
    judged(
      `read empty keys and a large value: ${name}`,
      async (path) => ['read', await part(path, 'seq', extremes, layout)],
      (answer) => expect(String(answer) === String(extremes)).toBe(true),
    );
    const nulls = numbered(3).map(([key]) => [key, null]);
    judged(
      `read empty values: ${name}`,
      async (path) => ['read', await part(path, 'seq', nulls, layout)],
      (answer) => expect(answer).toEqual(nulls),
    );
    judged(
      `look up keys in our MapFile: ${name}`,
      async (path) => {
        const wanted = await part(`${path}.keys`, 'seq', [...pairs, ['', 0n], ['key 00100!', 0n], ['z', 0n]].reverse());
        return ['look up', await part(path, 'map', pairs, { ...layout, syncInterval: 500 }), wanted];
      },
      (answer) => expect(answer.reverse()).toEqual([...pairs.map(([, value]) => value), null, null, null]),
    );
  }

  for (const [keyClass, keys] of Object.entries({
    Text: ['', 'Z', 'a', 'aa', 'b', 'é', '\uff21', '🐘'],
    BytesWritable: [[], [0], [0, 0], [127], [128]].map((bytes) => Buffer.from(bytes)),
    IntWritable: [-5, 0, 7],
    VLongWritable: [-(2n ** 60n), -1n, 300n],
    DoubleWritable: [-Infinity, -1, -0, 0, 1, NaN],
    BooleanWritable: [false, true],
  })) {
    const pairs = keys.map((key, index) => [key, index]);
    judged(
      `agree on the order of ${keyClass} keys`,
      async (path) => {
        const map = await part(path, 'map', pairs, { keyClass, conf: { 'io.map.index.interval': 1 } });
        return ['look up', map, join(map, 'data')];
      },
      (answer) => expect(answer).toEqual(keys.map((_, index) => index)),
    );
  }

  // Text is asked about here, to save a start of Spark. The zstd command judges the codec that this Hadoop lacks.
  const lines = ['', '象 😀', noise(300_000).toString('base64'), ...numberedLines(30_000)];
  for (const codec of ['none', 'gzip', 'deflate', 'bzip2', 'snappy', 'lz4']) {
    for (const records of [lines, []]) {
      judged(
        `read our text of ${records.length} lines: ${codec}`,
        async (path) => {
          await writeBatches('text', path, [records], { codec });
          return ['text', path];
        },
        (answer) => expect(answer).toEqual(records),
      );
    }
  }

  judged(
    'read our metadata',
    async (path) => ['header', await part(path, 'seq', [], { compressionType: 'record', metadata: { é: '大' } })],
    (answer) => expect(answer).toEqual(['RECORD', new Map([['é', '大']])]),
  );

  for (const [type, records] of Object.entries(jvmSamples)) {
    judged(
      `read our objectFile[${type}]`,
      async (path) => ['typed', await part(path, 'object', records, type === 'String' && { codec: 'snappy' }), type],
      (answer) => expect(answer).toEqual(records),
    );
  }

  judged(
    'read whole numbers as doubles on request',
    async (path) => ['typed', await part(path, 'object', [1, 2], { doubles: true }), 'Double'],
    (answer) => expect(answer).toEqual([1, 2]),
  );

  judged(
    'carry any JavaScript value through unchanged',
    async (path) => ['pass through', await part(path, 'object', javaScriptValues()), `${path}.spark`],
    async (_, path) => {
      deepStrictEqual(await readAll('object', `${path}.spark`), javaScriptValues());
    },
  );

  test.each([3, 4, 5])("Python's pickles of protocol %i are read", async (protocol) => {
    const values =
      "[None, True, 255, 256, -70000, 2**40, -2**70, .5, 'é' * 200, b'b', (), (1,), (1, 2, 3, 4), {'a': [s, s]}]";
    const program = `import pickle, sys; s = 'twice'; sys.stdout.buffer.write(pickle.dumps(${values}, ${protocol}))`;
    const path = await save('object', [execFileSync(judgePython(), ['-c', program])]);
    expect(await readAll('object', path, { pickled: true })).toEqual([
      ...[null, true, 255, 256, -70_000, 2 ** 40, -(2n ** 70n), 0.5, 'é'.repeat(200), Buffer.from('b')],
      ...[[], [1], [1, 2, 3, 4], new Map([['a', ['twice', 'twice']]])],
    ]);
  });
});
