import type { Condition } from '../where.js';
import type { ColumnBatch } from './column.js';
import { storedAt } from './stored.js';

/** The rows that pass every condition, where condition `i` is on column `i`. */
export function rowsThatPass({ length, columns }: ColumnBatch, conditions: Condition[]): Int32Array {
  return Int32Array.from({ length }, (_, row) => row).filter((row) =>
    conditions.every(({ type, test, matchesNull }, at) => {
      const value = storedAt(type, columns[at], row);
      return value === null ? matchesNull : test(value);
    }),
  );
}
