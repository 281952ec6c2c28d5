// The keys of a merge, as hashes that rule most rows out cheaply, and as text that decides.
import { bitAt, setBit } from '../../schema/columns/bitmap.js';
import { bytesOf, type Column, type ColumnBatch, type FlatColumn, isNull } from '../../schema/columns/column.js';
import { storedAt } from '../../schema/columns/stored.js';
import { valuePresenter } from '../../schema/present.js';

const BITS_PER_KEY = 24;
const MAX_FILTER_BITS = 2 ** 28;
const PROBES = 3;

/** A Bloom filter. Its bytes travel to the tasks. */
export function newFilter(keys: number): Uint8Array {
  return new Uint8Array(Math.min(MAX_FILTER_BITS, 2 ** Math.ceil(Math.log2(BITS_PER_KEY * (keys + 1)))) / 8);
}

export function addKeys(filter: Uint8Array, batch: ColumnBatch): void {
  for (const hash of hashesOf(batch)) {
    for (let probe = 0; probe < PROBES; probe++) setBit(filter, bitOf(hash, probe, filter));
  }
}

/** `[key, row]` for each row that the filter, if there is one, may hold. */
export function keysOf(batch: ColumnBatch, firstRow: number, filter?: Uint8Array): [string, number][] {
  const { type, columns, length } = batch;
  const presenters = type.fields.map((field) => valuePresenter(field.type, 'bigint'));
  function textAt(row: number): string {
    const parts = columns.map((column, at) => {
      const value = presenters[at](storedAt(type.fields[at].type, column, row));
      return typeof value === 'string'
        ? JSON.stringify(value)
        : Buffer.isBuffer(value)
          ? `0x${value.toString('hex')}`
          : String(value);
    });
    return parts.join(', ');
  }
  const hashes = filter && hashesOf(batch);
  const keys: [string, number][] = [];
  for (let row = 0; row < length; row++) {
    if (!hashes || mayHold(filter, hashes[row])) keys.push([textAt(row), firstRow + row]);
  }
  return keys;
}

function mayHold(filter: Uint8Array, hash: number): boolean {
  for (let probe = 0; probe < PROBES; probe++) if (bitAt(filter, bitOf(hash, probe, filter)) === 0) return false;
  return true;
}

const bitOf = (hash: number, probe: number, filter: Uint8Array) => mix(hash, probe) & (filter.length * 8 - 1);

function mix(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) ^ (mixed >>> 13);
}

function hashesOf({ length, columns }: ColumnBatch): Int32Array {
  const hashes = new Int32Array(length);
  for (const column of columns) {
    const own = columnHashes(column);
    for (let row = 0; row < length; row++) hashes[row] = mix(hashes[row] + 1, isNull(column, row) ? 0 : own[row]);
  }
  return hashes;
}

const dictionaries = new WeakMap<FlatColumn, Int32Array>();

function columnHashes(column: Column): Int32Array {
  if (column.layout === 'null') return new Int32Array(0);
  if (column.layout !== 'dictionary') return flatHashes(column as FlatColumn);
  const known = dictionaries.get(column.dictionary) ?? flatHashes(column.dictionary);
  dictionaries.set(column.dictionary, known);
  return column.indices.map((index) => known[index]);
}

function flatHashes(column: FlatColumn): Int32Array {
  const hashes = new Int32Array(column.length);
  if (column.layout === 'boolean') return hashes.map((_, row) => bitAt(column.values, row) + 1);
  const bytes = bytesOf(column);
  const offsets = column.layout === 'binary' ? column.offsets : undefined;
  const width = bytes.length / column.length;
  for (let row = 0; row < hashes.length; row++) {
    let hash = 0x811c9dc5 | 0;
    const end = offsets ? offsets[row + 1] : (row + 1) * width;
    for (let at = offsets ? offsets[row] : row * width; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    hashes[row] = hash;
  }
  return hashes;
}
