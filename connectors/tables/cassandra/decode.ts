import cassandra, { type types } from 'cassandra-driver';
import { HowdahError, located } from '../../base/errors.js';
import { formatDecimal, integerOfBytes } from '../../schema/decimal.js';
import { type Longs, presenter } from '../../schema/present.js';
import { formatDate, formatTime, formatTimestamp } from '../../schema/temporal.js';
import { recordMaker } from '../../schema/types.js';
import type { Column, CqlType } from './columns.js';
import { DATE_ZERO } from './encode.js';
import { formatInet } from './inet.js';
import type { CassandraRow } from './options.js';
import { quote } from './session.js';

const BATCH_BYTES = 64 * 1024;
/** Beyond this, a decimal is shown with an exponent and not with a run of zeros. */
const MAX_FRACTION_LENGTH = 1000;

/**
 * What to select for these columns. The aliases keep their names from meeting the members of the driver's rows. A
 * timestamp is read as its count, because the driver's Date ends at the year 275760.
 */
export function selectorsOf(columns: Column[]): string {
  const selector = ({ name, type }: Column) =>
    type.kind === 'timestamp' ? `toUnixTimestamp(${quote(name)})` : quote(name);
  return columns.map((column, index) => `${selector(column)} AS c${index}`).join();
}

type Convert = (value: never) => unknown;

/** Turns the driver's rows, which are full of its own classes, into plain values. */
export class RowDecoder {
  readonly #columns: { alias: string; name: string; convert: Convert }[];
  readonly #blank: () => CassandraRow;
  readonly #longs?: Longs;
  readonly #uri: string;
  /** Roughly the bytes of all values so far. */
  #bytes = 0;

  constructor(columns: Column[], longs: Longs | undefined, uri: string) {
    this.#longs = longs;
    this.#uri = uri;
    this.#blank = recordMaker(columns.map(({ name }) => name));
    this.#columns = columns.map(({ name, type }, index) => ({
      alias: `c${index}`,
      name,
      convert: this.#nullable(type),
    }));
  }

  decode(rows: types.Row[]): { batches: CassandraRow[][]; bytes: number } {
    const batches: CassandraRow[][] = [];
    let batchEnd = -1;
    this.#bytes = 0;
    try {
      for (const row of rows) {
        if (this.#bytes > batchEnd) {
          batches.push([]);
          batchEnd = this.#bytes + BATCH_BYTES;
        }
        const record = this.#blank();
        for (const { alias, name, convert } of this.#columns) record[name] = convert(row[alias] as never);
        batches[batches.length - 1].push(record);
      }
    } catch (error) {
      throw located(error, { uri: this.#uri });
    }
    return { batches, bytes: this.#bytes };
  }

  #nullable(type: CqlType): Convert {
    const convert = this.#converter(type);
    return (value) => {
      this.#bytes += 8;
      return value === null || value === undefined ? null : convert(value);
    };
  }

  /** The driver's own text is wrong for some durations, decimals and IPv6 addresses, so it is not used. */
  #converter(type: CqlType): Convert {
    const parts = type.parts.map((part) => this.#nullable(part)) as ((value: unknown) => unknown)[];
    switch (type.kind) {
      case 'ascii':
      case 'text':
      case 'blob':
        return (value: string | Buffer) => {
          this.#bytes += value.length;
          return value;
        };
      case 'bigint':
      case 'counter':
      case 'varint':
        return presenter({ kind: 'long', attributes: {} }, this.#longs) as Convert;
      case 'decimal':
        return (value: types.BigDecimal) => decimalText(cassandra.types.BigDecimal.toBuffer(value));
      case 'uuid':
      case 'timeuuid':
        return String;
      case 'inet':
        return (value: types.InetAddress) => formatInet(value.getBuffer());
      case 'date':
        return (value: types.LocalDate) => formatDate(value.toBuffer().readUInt32BE() - DATE_ZERO);
      case 'time':
        return (value: types.LocalTime) => formatTime(value.getTotalNanoseconds().toNumber(), 'nanos');
      case 'timestamp':
        return timestampText;
      case 'duration':
        return ({ months, days, nanoseconds }: Record<string, number>) => ({
          months,
          days,
          nanoseconds: BigInt(`${nanoseconds}`),
        });
      case 'list':
      case 'set':
      case 'vector':
        return (items: Iterable<unknown>) => Array.from(items, parts[0]);
      case 'map':
        return (map: Map<unknown, unknown>) =>
          new Map(Array.from(map, ([key, value]) => [parts[0](key), parts[1](value)]));
      case 'tuple':
        return (tuple: types.Tuple) => parts.map((part, index) => part(tuple.get(index)));
      case 'udt':
        return userType(type.fields as string[], parts);
      case 'custom':
        return (value: Buffer | { toBuffer(): Buffer }) => ('toBuffer' in value ? value.toBuffer() : value);
      default:
        return (value) => value;
    }
  }
}

function decimalText(bytes: Buffer): string {
  const scale = bytes.readInt32BE();
  const unscaled = integerOfBytes(bytes.subarray(4));
  if (scale >= 0 && scale <= MAX_FRACTION_LENGTH) return formatDecimal(unscaled, scale);
  return `${unscaled}E${scale < 0 ? '+' : ''}${-scale}`;
}

function timestampText(value: bigint | Date): string {
  if (typeof value === 'bigint') return formatTimestamp(value, 'millis', true);
  if (!Number.isNaN(value.getTime())) return formatTimestamp(value.getTime(), 'millis', true);
  const problem = 'A timestamp inside a collection, tuple or user-defined type is over 273,000 years from 1970';
  throw new HowdahError(
    'UNSUPPORTED',
    `${problem}, which cassandra-driver cannot read. Leave its column out of select.`,
  );
}

function userType(fields: string[], parts: ((value: unknown) => unknown)[]): Convert {
  return (value: Record<string, unknown>) => {
    if (fields.includes('__proto__')) {
      throw new HowdahError('UNSUPPORTED', 'cassandra-driver cannot read a field named __proto__. Rename it.');
    }
    // A value from before a field was added lacks that field.
    return Object.fromEntries(
      fields.map((name, index) => [name, parts[index](Object.hasOwn(value, name) ? value[name] : null)]),
    );
  };
}
