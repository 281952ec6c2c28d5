import type { Stored, Type } from '../types.js';
import type { Condition } from '../where.js';
import { bitAt } from './bitmap.js';
import { type Column, type ColumnBatch, type FlatColumn, halvesOf } from './column.js';
import { stringsOf } from './records.js';
import { storedAt } from './stored.js';

/** The rows that pass every condition, where condition `i` is on column `i`. */
export function rowsThatPass({ length, columns }: ColumnBatch, conditions: Condition[]): Int32Array {
  let rows = new Int32Array(length);
  for (let row = 0; row < length; row++) rows[row] = row;
  for (const [at, condition] of conditions.entries()) {
    if (rows.length > 0) rows = rows.subarray(0, keepPassing(rows, columns[at], condition));
  }
  return rows;
}

/** Moves the rows that pass to the front, and returns how many there are. */
function keepPassing(rows: Int32Array, column: Column, condition: Condition): number {
  const { matchesNull } = condition;
  if (column.layout === 'null') return matchesNull ? rows.length : 0;
  const { validity } = column;
  const passes = testOf(column, condition);
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (validity && bitAt(validity, row) === 0 ? matchesNull : passes(row)) rows[count++] = row;
  }
  return count;
}

enum Verdict {
  UNKNOWN,
  PASSES,
  FAILS,
}

const verdictsOf = new WeakMap<Condition, { dictionary: FlatColumn; verdicts: Uint8Array }>();

/** Each value of a dictionary is tested once, when it is first used. */
function testOf(column: Column, condition: Condition): (row: number) => boolean {
  const { type, test } = condition;
  if (column.layout !== 'dictionary') {
    const valueAt = readerOf(type, column);
    return (row) => test(valueAt(row));
  }
  const { dictionary, indices } = column;
  let known = verdictsOf.get(condition);
  if (known?.dictionary !== dictionary) {
    known = { dictionary, verdicts: new Uint8Array(dictionary.length) };
    verdictsOf.set(condition, known);
  }
  const { verdicts } = known;
  return (row) => {
    const at = indices[row];
    if (verdicts[at] === Verdict.UNKNOWN)
      verdicts[at] = test(storedAt(type, dictionary, at)) ? Verdict.PASSES : Verdict.FAILS;
    return verdicts[at] === Verdict.PASSES;
  };
}

function readerOf(type: Type, column: Column): (row: number) => Stored {
  if (column.layout === 'int32' || column.layout === 'float32' || column.layout === 'float64') {
    const { values } = column;
    return (row) => values[row];
  }
  if (column.layout === 'int64') {
    const halves = halvesOf(column.values);
    return (row) => {
      const number = halves[2 * row + 1] * 2 ** 32 + (halves[2 * row] >>> 0);
      return Number.isSafeInteger(number) ? number : column.values[row];
    };
  }
  if (column.layout === 'binary' && type.kind !== 'bytes') {
    const strings = stringsOf(column);
    return (row) => strings[row];
  }
  return (row) => storedAt(type, column, row);
}
