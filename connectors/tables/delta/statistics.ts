// What the log says of the values in a file. A bound is used or written only if it is sure to hold.
import type { Limits } from '../../base/conf/limits.js';
import { parseJson } from '../../base/json/parse.js';
import { stringifyJson, writtenNumber } from '../../base/json/stringify.js';
import { formatDecimal } from '../../schema/decimal.js';
import { columnAt } from '../../schema/project.js';
import { scalarStore } from '../../schema/store.js';
import { formatDate, formatTimestamp } from '../../schema/temporal.js';
import { isRecord, isScalar, type RecordType, type ScalarType, type Stored, withoutNull } from '../../schema/types.js';
import type { Statistics } from '../../schema/where.js';
import type { DataFile } from '../lake/contract.js';
import type { Add } from './actions.js';
import { type Mapping, physicalName, type Struct } from './schema.js';

const PREFIX_LENGTH = 32;
const LAST_CHARACTER = '\u{10ffff}';
/** Some writers pass decimals through a double. */
const EXACT_DIGITS = 15;
/** From 0001-01-01 to 9999-12-31, the dates that every reader parses. */
const DAYS = [-719_162, 2_932_896];
const DAY_MILLIS = 86_400_000;

export type FileStatistics = Record<string, unknown>;

/** Statistics are optional, so damaged ones are none. */
export function statisticsOf({ stats, stats_parsed: parsed }: Add, limits: Limits): FileStatistics {
  try {
    const json = stats ? parseJson(stats, limits) : parsed;
    return isRecord(json) ? json : {};
  } catch {
    return {};
  }
}

export function countOf(value: unknown): number | undefined {
  const count = typeof value === 'bigint' ? Number(value) : (value as number);
  return Number.isSafeInteger(count) && count >= 0 ? count : undefined;
}

/** Reads the statistics of the column at this path. */
export function columnReader(
  schema: Struct,
  table: RecordType,
  mapping: Mapping,
  path: string[],
): (file: FileStatistics) => Statistics {
  const names: string[] = [];
  let [struct, record, isWidened] = [schema, table, false];
  for (const name of path) {
    const at = struct.fields?.findIndex((field) => field.name === name) ?? -1;
    if (at < 0) return () => ({});
    names.push(physicalName(struct.fields[at], mapping));
    isWidened = struct.fields[at].metadata?.['delta.typeChanges'] !== undefined;
    [struct, record] = [struct.fields[at].type as Struct, withoutNull(record.fields[at].type) as RecordType];
  }
  const type = withoutNull(record);
  if (!isScalar(type)) return () => ({});
  const valueIn = (tree: unknown) => names.reduce((node, name) => (isRecord(node) ? node[name] : undefined), tree);
  // The digits of a float are not those of the double that it has become.
  const bound = isWidened && type.kind === 'double' ? () => undefined : boundReader(type);
  return (file) => ({
    min: bound(valueIn(file.minValues), false),
    max: bound(valueIn(file.maxValues), true),
    nulls: countOf(valueIn(file.nullCount)),
    count: countOf(file.numRecords),
  });
}

function boundReader(type: ScalarType): (value: unknown, isMax: boolean) => Stored | undefined {
  const { kind, logical } = type;
  const store = scalarStore(type);
  return (value, isMax) => {
    if (value === null || value === undefined) return undefined;
    if (kind === 'string') {
      if (typeof value !== 'string' || !value.isWellFormed()) return undefined;
      // It may be a prefix, which Spark once ended with a character that is not the greatest.
      return isMax ? Buffer.concat([Buffer.from(value.replace(/\ufffd$/, '')), Buffer.of(0xff)]) : value;
    }
    if (kind === 'float') return typeof value === 'number' ? Math.fround(value) : undefined;
    if (logical?.name === 'decimal') {
      const unscaled = store(value) as bigint | undefined;
      return String(unscaled).length <= EXACT_DIGITS ? unscaled : undefined;
    }
    if (!logical) return store(value);
    const count = typeof value === 'string' ? (store(value) as number | bigint | undefined) : undefined;
    if (count === undefined || logical.name === 'date') return count;
    // Timestamps are cut to milliseconds. The offsets of old ones also lose their seconds.
    const slack = /[+-]\d\d:\d\d$/.test(value as string) && count < 1e14 ? 60_000_000n : 1000n;
    return isMax ? BigInt(count) + slack : BigInt(count) - slack;
  };
}

/** The `stats` of a file, for at most `most` of its columns. */
export function statisticsText({ rows, columns }: DataFile, fileType: RecordType, most: number): string {
  const [minValues, maxValues, nullCount] = [0, 1, 2].map(() => Object.create(null));
  function put(tree: Record<string, unknown>, [name, ...rest]: string[], value: unknown): void {
    if (value === undefined) return;
    if (rest.length === 0) tree[name] = value;
    else {
      tree[name] ??= Object.create(null);
      put(tree[name] as Record<string, unknown>, rest, value);
    }
  }
  // A column inside an array or a map has no such path.
  const leaves = columns.flatMap((column) => {
    const found = column.path.reduce<ReturnType<typeof columnAt>>(
      (outer, name) => outer && columnAt(outer.type, name),
      { path: [], type: fileType },
    );
    return found ? { ...column, type: withoutNull(found.type) as ScalarType } : [];
  });
  for (const { path, type, min, max, nulls } of most < 0 ? leaves : leaves.slice(0, most)) {
    const bounds = [boundJson(min, type, false), boundJson(max, type, true)];
    put(nullCount, path, nulls);
    if (bounds.includes(undefined)) continue;
    put(minValues, path, bounds[0]);
    put(maxValues, path, bounds[1]);
  }
  return stringifyJson({ numRecords: rows, minValues, maxValues, nullCount });
}

function boundJson(bound: Stored | undefined, { kind, logical }: ScalarType, isMax: boolean): unknown {
  if (bound === undefined || bound === null) return undefined;
  if (kind === 'string') {
    const characters = [...Buffer.from(bound as Uint8Array).toString()];
    const prefix = characters.slice(0, PREFIX_LENGTH).join('');
    if (!isMax || characters.length <= PREFIX_LENGTH) return prefix;
    return characters[PREFIX_LENGTH] === LAST_CHARACTER ? undefined : prefix + LAST_CHARACTER;
  }
  const isCommon = (days: number) => days >= DAYS[0] && days <= DAYS[1];
  switch (logical?.name) {
    case 'decimal':
      return writtenNumber(formatDecimal(bound as bigint, logical.scale));
    case 'date':
      return isCommon(bound as number) ? formatDate(bound as number) : undefined;
    case 'timestamp':
    case 'local-timestamp': {
      const micros = BigInt(bound as number | bigint) + (isMax ? 999n : 0n);
      const millis = Number(micros / 1000n) - (micros % 1000n < 0n ? 1 : 0);
      return isCommon(Math.floor(millis / DAY_MILLIS))
        ? formatTimestamp(millis, 'millis', logical.name === 'timestamp')
        : undefined;
    }
    default:
      return !logical && (typeof bound === 'bigint' || typeof bound === 'boolean' || Number.isFinite(bound))
        ? bound
        : undefined;
  }
}
