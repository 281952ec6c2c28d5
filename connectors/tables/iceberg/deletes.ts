// In a task: the rows of one data file that its delete files take away.
import type { IoContext } from '../../base/io-context.js';
import { Memo } from '../../base/memo.js';
import type { Deletes, TableFile } from '../../datasets/table/table.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { storedAt } from '../../schema/columns/stored.js';
import { typeOfText } from '../../schema/serialize.js';
import type { RecordType, Stored } from '../../schema/types.js';
import type { Where } from '../../schema/where.js';
import { readDeletionVector, type StoredVector } from '../lake/deletion-vector.js';
import { keyOfValues } from '../lake/partitions.js';
import { FILE_PATH_ID, POSITION_ID } from './delete-index.js';
import { recordTypeOf } from './types.js';

export type DeleteFile = Pick<TableFile, 'uri' | 'size' | 'format'>;

export interface Deleted {
  /** The data file, as the table names it, and its number of rows. */
  path: string;
  rows: number;
  vector?: StoredVector;
  positions: DeleteFile[];
  /** `type` is the text of a record with a field for each column that the files compare. */
  equalities: { type: string; files: DeleteFile[] }[];
}

export type ReadFile = (file: DeleteFile, type: RecordType, where?: Where) => AsyncIterable<ColumnBatch>;

const POSITIONS = recordTypeOf({
  type: 'struct',
  fields: [
    { id: FILE_PATH_ID, name: 'file_path', type: 'string', required: true },
    { id: POSITION_ID, name: 'pos', type: 'long', required: true },
  ],
});

/** An equality delete file applies to many data files, so its keys are kept for as long as memory allows. */
const knownKeys = new Memo<string, { keys?: WeakRef<Set<string>> }>(1024);

export async function loadDeletes(deleted: Deleted, read: ReadFile, io: IoContext): Promise<Deletes> {
  const { vector, positions, equalities } = deleted;
  const hasPosition = vector
    ? await readDeletionVector(vector, io)
    : positions.length > 0
      ? await readPositions(deleted, read)
      : undefined;
  if (equalities.length === 0) return { hasPosition };

  const groups: { type: RecordType; sets: Set<string>[] }[] = [];
  for (const { type: text, files } of equalities) {
    const type = typeOfText(text) as RecordType;
    const sets = [];
    for (const file of files) {
      const known = knownKeys.get(`${file.uri} ${file.size} ${text}`, () => ({}));
      const keys = known.keys?.deref() ?? (await readKeys(read(file, type)));
      known.keys = new WeakRef(keys);
      sets.push(keys);
    }
    groups.push({ type, sets });
  }
  const fields = new Map(groups.flatMap(({ type }) => type.fields.map((field) => [field.name, field])));
  const names = [...fields.keys()];
  return {
    hasPosition,
    fields: [...fields.values()],
    byValue({ length, columns }) {
      const tests = groups.map(({ type, sets }) => {
        const batch = { type, length, columns: type.fields.map(({ name }) => columns[names.indexOf(name)]) };
        return (row: number) => {
          const key = keyAt(batch, row);
          return sets.some((keys) => keys.has(key));
        };
      });
      return (row) => tests.some((test) => test(row));
    },
  };
}

async function readPositions({ path, rows, positions }: Deleted, read: ReadFile) {
  const bits = new Uint8Array(Math.ceil(rows / 8));
  for (const file of positions) {
    for await (const { type, length, columns } of read(file, POSITIONS, { file_path: path })) {
      for (let at = 0; at < length; at++) {
        const row = Number(storedAt(type.fields[1].type, columns[1], at));
        bits[Math.floor(row / 8)] |= 1 << (row & 7);
      }
    }
  }
  return (row: number) => (bits[Math.floor(row / 8)] & (1 << (row & 7))) !== 0;
}

async function readKeys(batches: AsyncIterable<ColumnBatch>): Promise<Set<string>> {
  const keys = new Set<string>();
  for await (const batch of batches) for (let row = 0; row < batch.length; row++) keys.add(keyAt(batch, row));
  return keys;
}

/** A nested column is the only field of the structs around it. */
const innermost = (value: Stored): Stored => (Array.isArray(value) ? innermost(value[0]) : value);

function keyAt({ type, columns }: ColumnBatch, row: number): string {
  return keyOfValues(type.fields.map((field, at) => innermost(storedAt(field.type, columns[at], row))));
}
