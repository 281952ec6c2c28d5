import { type Conf, parseBytes } from '../../base/conf/conf.js';
import { HowdahError } from '../../base/errors.js';
import { wholeOption } from '../../base/options.js';
import type { BlockLocation } from '../../stores/file-system.js';
import type { ReadOptions, Split } from '../format.js';
import type { FileRange } from './stored-file.js';

/** One range of one file, or many small ones. */
export interface FileSplit extends Split {
  length: number;
  ranges: FileRange[];
}

export interface ByteRange {
  start: number;
  end: number;
}

/** Hadoop lets the last split of a file be this much larger than the rest. */
export const SLOP = 1.1;
/** Opening a file counts as reading this many bytes, so that tiny files are spread over tasks too. */
const OPEN_COST = 32 * 1024;

/** Hadoop's rule, `max(minSize, min(goalSize, maxSize, blockSize))`, as a function of the block size. */
export function splitSizer(totalSize: number, options: ReadOptions, conf: Conf): (blockSize: number) => number {
  const { minPartitions = 1 } = options;
  wholeOption('minPartitions', minPartitions, 0);
  const chosen = options.splitSize === undefined ? undefined : parseBytes(options.splitSize, 'splitSize');
  if (chosen === 0) throw new HowdahError('INVALID_ARGUMENT', 'splitSize must be at least 1.');
  const setting = (name: string, fallback: number) =>
    conf.getBytes(
      `mapreduce.input.fileinputformat.split.${name}size`,
      conf.getBytes(`mapred.${name}.split.size`, fallback),
    );
  const minSize = Math.max(1, setting('min', 1));
  const goalSize = Math.min(Math.floor(totalSize / (minPartitions || 1)), setting('max', Infinity));
  return (blockSize) => Math.max(minSize, Math.min(goalSize, chosen ?? (blockSize || Infinity)));
}

/** Where each split of a file starts. */
export function evenStarts(size: number, splitSize: number): number[] {
  const starts = [0];
  for (let at = 0; (size - at) / splitSize > SLOP; at += splitSize) starts.push(at + splitSize);
  return starts;
}

export function rangesAt(starts: number[], size: number): ByteRange[] {
  return starts.map((start, index) => ({ start, end: starts[index + 1] ?? size }));
}

/** A split for each range of a file. Each split gets the hosts of the block that holds most of it. */
export function splitsAt(whole: FileRange, ranges: ByteRange[], blocks: BlockLocation[] = []): FileSplit[] {
  let first = 0;
  return ranges.map(({ start, end }) => {
    const split: FileSplit = { uri: whole.uri, length: end - start, ranges: [{ ...whole, start, end }] };
    while (first < blocks.length && blocks[first].offset + blocks[first].length <= start) first++;
    for (let i = first, most = 0; i < blocks.length && blocks[i].offset < end; i++) {
      const shared = Math.min(end, blocks[i].offset + blocks[i].length) - Math.max(start, blocks[i].offset);
      if (shared > most) [most, split.hosts] = [shared, blocks[i].hosts];
    }
    return split;
  });
}

export function costOf(size: number): number {
  return size + OPEN_COST;
}

/** Joins neighbouring splits of different files while they cost no more than `limit`. Records keep their order. */
export function combineSplits(splits: FileSplit[], limit: number): FileSplit[] {
  const packs: FileSplit[] = [];
  let cost = Infinity;
  for (const split of splits) {
    const pack = packs[packs.length - 1];
    cost += costOf(split.length);
    if (cost > limit * SLOP || split.ranges[0].start > 0) {
      packs.push(split);
      cost = costOf(split.length);
    } else {
      pack.ranges.push(...split.ranges);
      pack.length += split.length;
      pack.uri = undefined;
    }
  }
  return packs;
}
