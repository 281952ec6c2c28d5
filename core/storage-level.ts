/** Where a persisted RDD is kept. docs/rdd.md describes each level. */
export interface StorageLevel {
  readonly name: string;
  readonly useMemory: boolean;
  readonly useDisk: boolean;
  readonly useOffHeap: boolean;
  readonly replication: number;
}

function level(name: string): StorageLevel {
  return Object.freeze({
    name,
    useMemory: name.startsWith('MEMORY') || name === 'OFF_HEAP',
    useDisk: name.includes('DISK'),
    useOffHeap: name === 'OFF_HEAP',
    replication: name.endsWith('_2') ? 2 : 1,
  });
}

const NAMES = [
  'NONE',
  'MEMORY_ONLY',
  'MEMORY_ONLY_2',
  'MEMORY_ONLY_SER',
  'MEMORY_ONLY_SER_2',
  'MEMORY_AND_DISK',
  'MEMORY_AND_DISK_2',
  'MEMORY_AND_DISK_SER',
  'MEMORY_AND_DISK_SER_2',
  'DISK_ONLY',
  'DISK_ONLY_2',
  'OFF_HEAP',
] as const;

/**
 * Where `persist` keeps an RDD's partitions, by Spark's names.
 *
 * @example
 * const kept = numbers.persist(StorageLevel.MEMORY_AND_DISK);
 */
export const StorageLevel = Object.freeze(Object.fromEntries(NAMES.map((name) => [name, level(name)]))) as {
  readonly [Name in (typeof NAMES)[number]]: StorageLevel;
};
