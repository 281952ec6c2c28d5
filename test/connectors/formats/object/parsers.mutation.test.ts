import { describe, expect, test } from 'vitest';
import { ByteWriter } from '../../../../connectors/base/bytes/byte-writer.js';
import { limitsOf } from '../../../../connectors/base/conf/limits.js';
import { ioContext } from '../../../../connectors/base/io-context.js';
import { decodeValue } from '../../../../connectors/base/serialization/decode.js';
import { encodeValue } from '../../../../connectors/base/serialization/encode.js';
import { unpickle } from '../../../../connectors/formats/object/pickle.js';
import { JavaStreamReader } from '../../../../connectors/schema/java/stream-reader.js';
import { DataInput } from '../../../../connectors/schema/writables/data-input.js';
import { writableCodec } from '../../../../connectors/schema/writables/resolve.js';
import { readBatches } from '../../../../connectors/standalone.js';
import { mutantCount, survivesMutation } from '../../../support/mutate.js';
import { javaScriptValues } from '../../base/serialization/samples.js';
import { writableSamples } from '../sequence/samples.js';

const job = { ...ioContext(), warn() {} };
const limits = limitsOf(job.conf);

async function survives(samples: Buffer[], read, quick: number) {
  let refused = 0;
  for (const sample of samples)
    refused += (await survivesMutation(sample, read, { count: mutantCount(quick) })).refused;
  expect(refused).toBeGreaterThan(0);
}

// These parsers are given their bytes directly, as the framing of a file would catch most of the damage first.
describe('damage gives a value or an error', () => {
  test.each(['2.12', '2.13'])('in Java serialization from Scala %s', async (version) => {
    const streams = [];
    for await (const batch of readBatches('seq', `fixtures/compatibility/scala-${version}.object`)) {
      streams.push(...batch.map(([, bytes]) => bytes));
    }
    const read = (mutant) => new JavaStreamReader(new DataInput(limits).reset(mutant), { ...job, limits }).read();
    await survives(streams, read, 20);
  });

  test('in a JavaScript value', () => {
    const out = new ByteWriter();
    encodeValue(javaScriptValues(), out);
    return survives([out.take()], (mutant) => decodeValue(mutant, { limits }), 1000);
  });

  test('in a pickle', () => {
    // [None, 2**70, 'é', (1, 0.5), {'a': [b'b']}]
    const hex =
      '80045d94284e8a090000000000000000408c02c3a9944b01473fe000000000000086947d948c0161945d94430162946173652e';
    const sample = Buffer.from(hex, 'hex');
    expect(unpickle(sample, limits)).toEqual([null, 2n ** 70n, 'é', [1, 0.5], new Map([['a', [Buffer.from('b')]]])]);
    return survives([sample], (mutant) => unpickle(mutant, limits), 500);
  });

  test.each(Object.entries(writableSamples).filter(([name]) => name !== 'NullWritable'))('in a %s', (name, values) => {
    const { encode, decode } = writableCodec(name, job);
    return survives(values.map(encode), decode, 15);
  });
});
