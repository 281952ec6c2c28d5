// A merge first writes its records, as an append would. It then rewrites the files that have rows with their keys,
// without those rows. The executor joins the keys: see core/lake.
import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { append } from '../../base/lists.js';
import { invalidOption } from '../../base/options.js';
import type { Split } from '../../datasets/format.js';
import type { TableFile } from '../../datasets/table/table.js';
import type { TableInputFormat } from '../../datasets/table/table-input-format.js';
import { bitAt } from '../../schema/columns/bitmap.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { takeBatch } from '../../schema/columns/select.js';
import { compareKeys, type Key } from '../../schema/ordering.js';
import { project } from '../../schema/project.js';
import { isScalar, type RecordType, typeLabel, withoutNull } from '../../schema/types.js';
import type { Statistics } from '../../schema/where.js';
import type { DataFile, Draft, LiveFile } from './contract.js';
import type { DataWriter } from './data-writer.js';
import { addKeys, keysOf, newFilter } from './keys.js';

/** The splits that read the live rows of one file, in order. */
export type FileSplits = Split[];

export interface MergePlan {
  /** The files that hold the records. */
  added: FileSplits[];
  /** The table's files that may have their keys. */
  candidates: FileSplits[];
  /** For `keysIn`. */
  filter: Uint8Array;
  /** Takes what `rewrite` gave for each candidate that has a key, with that candidate's index. */
  finish(rewritten: [candidate: number, receipt: unknown][]): void;
}

/** Runs in the driver. */
export function mergeKeysOf(mergeOn: unknown, type: RecordType): string[] {
  const names = [mergeOn].flat() as string[];
  if (names.length === 0 || names.some((name) => typeof name !== 'string') || new Set(names).size < names.length) {
    throw invalidOption('mergeOn', 'the name of a column, or an array of different names', mergeOn);
  }
  for (const name of names) {
    const field = type.fields.find((each) => each.name === name);
    if (!field) throw new HowdahError('INVALID_ARGUMENT', `mergeOn names '${name}', but there is no such column.`);
    const key = withoutNull(field.type);
    if (isScalar(key) && key.kind !== 'float' && key.kind !== 'double') continue;
    throw new HowdahError(
      'INVALID_ARGUMENT',
      `mergeOn cannot use '${name}', since a ${typeLabel(key)} is no exact key.`,
    );
  }
  return names;
}

/** Tells the files whose partition and statistics allow a key of the records. */
export function keyRangeTest(added: DataFile[], draft: Draft, keys: string[]): (file: LiveFile) => boolean {
  const written = added.map((file) => asTableFile(file, draft));
  const ranges = keys.map((name) => {
    const parts = written.map((file) => statisticsOf(file, name));
    const filled = parts.filter((part) => !hasOnlyNulls(part));
    const bound = (side: 'min' | 'max') => {
      const bounds = filled.map((part) => part[side] as Key | undefined);
      return bounds.includes(undefined) ? undefined : (bounds as Key[]).sort(compareKeys).at(side === 'min' ? 0 : -1);
    };
    const hasNulls = parts.some(({ nulls }) => nulls !== 0);
    return { name, hasNulls, hasValues: filled.length > 0, min: bound('min'), max: bound('max') };
  });
  const isBelow = (a: unknown, b: unknown) => a != null && b != null && compareKeys(a as Key, b as Key) < 0;
  return (file) =>
    ranges.every(({ name, hasNulls, hasValues, min, max }) => {
      const own = statisticsOf(file, name);
      if (hasNulls && own.nulls !== 0) return true;
      return hasValues && !hasOnlyNulls(own) && !isBelow(own.max, min) && !isBelow(max, own.min);
    });
}

const hasOnlyNulls = ({ nulls, count }: Statistics) => count !== undefined && nulls === count;

function statisticsOf({ partition = {}, statistics }: TableFile<unknown>, name: string): Statistics {
  if (!Object.hasOwn(partition, name)) return statistics?.([name]) ?? {};
  const value = partition[name];
  return value === null ? { nulls: 1, count: 1 } : { min: value, max: value, nulls: 0 };
}

export function asTableFile({ uri, size, rows, partitionValues, columns }: DataFile, draft: Draft): TableFile {
  const omitted = draft.storesPartitionColumns ? [] : draft.partitioning;
  return {
    uri,
    size,
    format: 'parquet',
    partition: Object.fromEntries(omitted.map(({ source }, at) => [source[0], partitionValues[at]])),
    statistics([name]) {
      const stored = draft.fileType.fields[draft.type.fields.findIndex((field) => field.name === name)].name;
      return { ...columns.find(({ path }) => path[0] === stored), count: rows };
    },
  };
}

/** Reads a table's files for a merge, in the driver or in a task. */
export class MergeReader {
  readonly #job;

  constructor(
    readonly input: TableInputFormat<object, unknown>,
    readonly type: RecordType,
    readonly keys: string[],
    io: IoContext & { path: string },
  ) {
    this.#job = { ...io, options: { splitSize: Number.MAX_SAFE_INTEGER, combine: false } };
  }

  async splitsOf(files: TableFile<unknown>[]): Promise<FileSplits[]> {
    const byFile = new Map<string | undefined, Split[]>();
    for (const split of await this.input.splitsOfFiles(files, this.type, this.#job)) append(byFile, split.uri, split);
    return files.map(({ uri }) => byFile.get(uri) ?? []);
  }

  async filterOf(files: FileSplits[], rows: number): Promise<Uint8Array> {
    const filter = newFilter(rows);
    for await (const [batch] of this.#batches(files.flat(), this.keys)) addKeys(filter, batch);
    return filter;
  }

  /** Each key as text, with its row's place among the file's live rows. With a filter, most other keys are left out. */
  async *keysIn(file: FileSplits, filter?: Uint8Array): AsyncGenerator<[key: string, row: number][]> {
    for await (const [batch, firstRow] of this.#batches(file, this.keys)) yield keysOf(batch, firstRow, filter);
  }

  /** `replaced` has a bit for each row that is to be left out. */
  async copy(file: FileSplits, replaced: Uint8Array, writer: DataWriter): Promise<void> {
    for await (const [batch, firstRow] of this.#batches(file)) {
      const kept = new Int32Array(batch.length);
      let count = 0;
      for (let at = 0, row = firstRow; at < batch.length; at++, row++) {
        if (row >>> 3 >= replaced.length || bitAt(replaced, row) === 0) kept[count++] = at;
      }
      await writer.writeRows(count === batch.length ? batch : takeBatch(batch, kept.subarray(0, count)));
    }
  }

  async *#batches(splits: Split[], columns?: string[]): AsyncGenerator<[ColumnBatch, firstRow: number]> {
    const type = columns ? (project(this.type, columns) as RecordType) : this.type;
    let row = 0;
    for (const split of splits) {
      for await (const batch of this.input.readColumns(split, this.#job, type)) {
        yield [batch, row];
        row += batch.length;
      }
    }
  }
}
