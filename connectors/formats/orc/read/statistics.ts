// Which parts of a file `where` rules out. Statistics are used only where the writer is known to get them right.
import { located } from '../../../base/errors.js';
import { FIRST_MODERN_SECOND, julianToGregorianDays } from '../../../schema/calendar.js';
import { parseDecimal } from '../../../schema/decimal.js';
import type { ScalarType, TimeUnit } from '../../../schema/types.js';
import type { Condition, Statistics } from '../../../schema/where.js';
import { ColumnStatistics, decoded, Kind, Writer } from '../messages.js';
import { PER_SECOND } from '../timestamps.js';
import { isSparkTime } from '../to-avro.js';
import type { Node } from '../tree.js';
import type { Tail } from './tail.js';

/** Before this version of Java's writer, maximums were wrong (HIVE-8732). */
const SOUND_BOUNDS = 1;
/** In this one, so were the bounds of short decimals (ORC-517). */
const FAULTY_DECIMALS = 6;

export class Pruner {
  readonly #tests: { node: Node; condition: Condition }[];

  constructor(
    private readonly tail: Tail,
    conditions: Condition[],
    private readonly asInstants: boolean,
  ) {
    this.#tests = conditions.map((condition) => ({
      node: condition.path.reduce((node, name) => node.children[node.names.indexOf(name)], tail.root),
      condition,
    }));
  }

  /** The columns whose statistics are looked at. */
  get nodes(): Node[] {
    return this.#tests.map(({ node }) => node);
  }

  /** `find` gives a column's statistics, by its id, for a part of the file that has `rows` rows. */
  mayMatch(rows: number, find: (id: number) => Buffer | ColumnStatistics | undefined): boolean {
    return this.#tests.every(({ node, condition }) => {
      const found = find(node.id);
      const statistics = Buffer.isBuffer(found) ? statisticsOf(found) : found;
      if (!statistics || node.kind === Kind.UNION) return true;
      const { values, hasNull } = statistics;
      const nulls = values === rows && !hasNull ? 0 : values === 0 && hasNull ? rows : undefined;
      const hasBounds = values && (this.tail.writer !== Writer.JAVA || this.tail.writerVersion >= SOUND_BOUNDS);
      const bounds = hasBounds ? this.#boundsOf(statistics, node, condition.type as ScalarType) : undefined;
      return condition.mayMatch({ min: bounds?.min, max: bounds?.max, nulls, count: rows });
    });
  }

  #boundsOf(statistics: ColumnStatistics, node: Node, type: ScalarType): Statistics | undefined {
    const { writer, writerVersion, isJulian } = this.tail;
    const { values, boolean, integer, double, string, decimal, date, timestamp } = statistics;
    switch (node.kind) {
      case Kind.BOOLEAN:
        return boolean?.trues.length ? { min: boolean.trues[0] === values, max: boolean.trues[0] > 0 } : undefined;
      case Kind.BYTE:
      case Kind.SHORT:
      case Kind.INT:
      case Kind.LONG:
        return isSparkTime(node) ? mapped(integer, (nanos) => nanos / 1000n) : integer;
      case Kind.FLOAT:
      case Kind.DOUBLE:
        // A NaN spoils the bounds, and shows in the sum.
        return Number.isNaN(double?.sum ?? Number.NaN) ? undefined : double;
      case Kind.STRING:
      case Kind.VARCHAR:
        return { min: string?.min ?? string?.lowerBound, max: string?.max ?? string?.upperBound };
      case Kind.DECIMAL:
        if (writer === Writer.JAVA && writerVersion === FAULTY_DECIMALS && node.precision <= 18) return undefined;
        return mapped(decimal, (text) => parseDecimal(text, node.precision, node.scale));
      case Kind.DATE:
        return isJulian ? mapped(date, julianToGregorianDays) : date;
      case Kind.TIMESTAMP:
      case Kind.TIMESTAMP_INSTANT:
        // These two record the time on the writer's clock.
        if (writer > Writer.CPP || (this.asInstants && node.kind === Kind.TIMESTAMP)) return undefined;
        return { min: countOf(timestamp?.min, -1000n, type), max: countOf(timestamp?.max, 1000n, type) };
      default:
        return undefined;
    }
  }
}

/** The fields that have no value in any row. The statistics of an encrypted one are those of its masked copy. */
export function nullColumnsOf({ root, footer, file }: Tail): string[] {
  try {
    return root.names.filter((_, index) => {
      const found = footer.statistics[root.children[index].id];
      return found && !footer.encryption && statisticsOf(found).values === 0;
    });
  } catch (error) {
    throw located(error, { uri: file.uri, offset: footer.contentLength ?? 0 });
  }
}

const statisticsOf = (bytes: Buffer) => decoded(ColumnStatistics, bytes, 'a set of statistics');

function mapped<T>(bounds: { min?: T; max?: T } | undefined, convert: (bound: T) => Statistics['min']): Statistics {
  const [min, max] = [bounds?.min, bounds?.max].map((bound) => (bound === undefined ? undefined : convert(bound)));
  return { min, max };
}

/** Writers round fractions in different ways, hence the margin. Before 1900, calendars and time zones differ too. */
function countOf(millis: bigint | undefined, margin: bigint, { logical }: ScalarType): bigint | undefined {
  if (millis === undefined || millis < FIRST_MODERN_SECOND * 1000) return undefined;
  return (millis + margin) * BigInt(PER_SECOND[(logical as { unit: TimeUnit }).unit] / 1000);
}
