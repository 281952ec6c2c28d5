import { mapConcurrently } from '../../base/async/concurrency.js';
import { HowdahError, messageOf } from '../../base/errors.js';
import { ioContext } from '../../base/io-context.js';
import { countWhile } from '../../base/lists.js';
import { SequenceFile } from '../../containers/sequence/sequence-file.js';
import type { ReadJob } from '../../datasets/format.js';
import { listInputs } from '../../datasets/input/inputs.js';
import { StoredFile } from '../../datasets/input/stored-file.js';
import { writableCodec } from '../../schema/writables/resolve.js';
import { IO } from '../../schema/writables/writable.js';
import { PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { openStore } from '../../stores/registry.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';
import { keyOrder } from './key-order.js';
import { dataOfMapFile } from './map-folder.js';
import type { MapFileOptions, MapFileReader, SequenceReadOptions } from './options.js';

type Job = ReadJob<SequenceReadOptions>;

export async function openMapFile<K, V>(
  path: string | string[],
  { conf, ...options }: MapFileOptions,
): Promise<MapFileReader<K, V>> {
  const job: Job = { ...ioContext(conf), path, options };
  const parts = await mapConcurrently(await listInputs(job, dataOfMapFile), PARALLEL_CALLS, ({ uri, path }) => {
    if (nameOf(path) === 'data') return openPart(uri, job);
    throw new HowdahError('INVALID_ARGUMENT', `${uri} is not in a MapFile, a folder with data and index.`, { uri });
  });
  // Nothing records how the keys were partitioned, so every part is asked.
  const getAll = async (key: K) => (await mapConcurrently(parts, PARALLEL_CALLS, (find) => find(key))).flat() as V[];
  return { getAll, get: async (key) => (await getAll(key))[0] };
}

async function openSequence(uri: string, job: Job): Promise<SequenceFile> {
  const { fs, path } = await openStore(uri, job.conf);
  const status = await fs.stat(path);
  if (!status) throw new HowdahError('NOT_FOUND', `${uri} does not exist, and a look-up needs it.`, { uri });
  const range = { uri, path, size: status.size, version: status.version, start: 0, end: status.size };
  const file = new StoredFile(range, fs, job, (error) => {
    throw error;
  });
  return SequenceFile.open(file, job);
}

/** Loads a part's index, and returns a function that finds the values of a key in that part. */
async function openPart(uri: string, job: Job): Promise<(key: unknown) => Promise<unknown[]>> {
  const data = await openSequence(uri, job);
  const { keyClass } = data.header;
  const compare = keyOrder(keyClass);
  const index = await readIndex(await openSequence(childOf(parentOf(uri), 'index'), job), data, compare);
  const keys = writableCodec(keyClass, job, job.options);

  /** The key as the file would give it back, so that 1 finds 1n and a key of the wrong type is an error. */
  function stored(key: unknown): unknown {
    if (job.options.textAsBytes && keyClass === `${IO}Text` && Buffer.isBuffer(key)) return key;
    try {
      return keys.decode(keys.encode(key));
    } catch (cause) {
      throw new HowdahError('TYPE_MISMATCH', `The keys are ${keyClass}: ${messageOf(cause)}`, { uri, cause });
    }
  }

  return async (wanted) => {
    const key = stored(wanted);
    const below = countWhile(index, ([indexed]) => compare(indexed, key) < 0);
    const above = countWhile(index, ([indexed]) => compare(indexed, key) <= 0);
    // An entry's key may be anywhere in the block that it points at, so the block of the first greater key is read too.
    const beyond = countWhile(index, ([, position]) => !(position > index[above]?.[1]));
    const values = [];
    const range = [index[below - 1]?.[1] ?? data.bodyStart, index[beyond]?.[1] ?? data.file.size] as const;
    for await (const batch of data.pairsBetween(...range)) {
      for (const [found, value] of batch) {
        const order = compare(found, key);
        if (order > 0) return values;
        if (order === 0) values.push(value);
      }
    }
    return values;
  };
}

async function readIndex(
  index: SequenceFile,
  data: SequenceFile,
  compare: (a: unknown, b: unknown) => number,
): Promise<[key: unknown, position: number][]> {
  const entries: [unknown, number][] = [];
  function unfit(reason: string): HowdahError {
    const message = `The index does not match ${data.file.uri}: ${reason}.`;
    return new HowdahError('CORRUPT_DATA', message, { uri: index.file.uri });
  }
  if (index.header.keyClass !== data.header.keyClass || index.header.valueClass !== `${IO}LongWritable`) {
    throw unfit('its classes are wrong');
  }
  for await (const batch of index.ownPairs()) {
    for (const [key, offset] of batch) {
      const position = Number(offset);
      const last = entries.at(-1);
      if (position < (last?.[1] ?? data.bodyStart) || position >= data.file.size) {
        throw unfit(`it points at byte ${position} of ${data.file.size}`);
      }
      if (last && compare(last[0], key) > 0) throw unfit('its keys are not in the order of their class');
      entries.push([key, position]);
    }
  }
  return entries;
}
