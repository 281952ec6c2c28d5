import type { Column, FlatColumn } from './column.js';

/** About how much memory a column's values take. A dictionary's count as if each use were a copy of its longest. */
export function byteLengthOf(column: Column): number {
  switch (column.layout) {
    case 'null':
      return 0;
    case 'binary':
      return column.offsets.byteLength + column.offsets[column.length] - column.offsets[0];
    case 'wide':
    case 'fixed':
      return column.length * column.size;
    case 'dictionary':
      return column.length * longestIn(column.dictionary);
    case 'list':
      return column.offsets.byteLength + byteLengthOf(column.items);
    case 'map':
      return column.offsets.byteLength + byteLengthOf(column.keys) + byteLengthOf(column.values);
    case 'struct':
    case 'union':
      return ('fields' in column ? column.fields : column.members).reduce((sum, part) => sum + byteLengthOf(part), 0);
    default:
      return column.values.byteLength;
  }
}

const longest = new WeakMap<FlatColumn, number>();

/** The bytes in the longest value of a dictionary, and at least those of an index. */
export function longestIn(dictionary: FlatColumn): number {
  if (dictionary.layout !== 'binary') return 'size' in dictionary ? Math.max(8, dictionary.size) : 8;
  let most = longest.get(dictionary);
  if (most === undefined) {
    const { offsets } = dictionary;
    most = 4;
    for (let i = 0; i < dictionary.length; i++) most = Math.max(most, offsets[i + 1] - offsets[i]);
    longest.set(dictionary, most);
  }
  return most;
}
