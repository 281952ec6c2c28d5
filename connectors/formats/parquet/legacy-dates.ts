import {
  FIRST_GREGORIAN_DAY,
  FIRST_MODERN_SECOND,
  julianToGregorianDays,
  julianToGregorianSeconds,
} from '../../schema/calendar.js';
import { extremesOf } from '../../schema/columns/bounds.js';
import { columnOf } from '../../schema/columns/builders.js';
import type { FlatColumn } from '../../schema/columns/column.js';
import { storedAt } from '../../schema/columns/stored.js';
import type { ScalarType, Stored } from '../../schema/types.js';
import type { Footer } from './metadata.js';

const PER_SECOND = { millis: 1000n, micros: 1_000_000n, nanos: 1_000_000_000n };

/** Whether a key of the footer says that values need rebasing, and so is untrue of a copy that has been rebased. */
export function marksLegacyDates(key: string, value = ''): boolean {
  if (key === 'org.apache.spark.version') return Number.parseFloat(value) < 3.1;
  return key.startsWith('org.apache.spark.legacy') || (key === 'writer.date.proleptic' && value === 'false');
}

/** For a column that is, or may be, in the Julian calendar. */
export interface LegacyDates {
  /** Whether the value is early enough for the calendar to matter. */
  isOld(value: Stored): boolean;
  /** For values with no nulls among them. */
  rebase(values: FlatColumn, warn: (problem: string) => void): FlatColumn;
}

/** Follows Spark's rules, and Hive's mark for dates. Undefined where the values are certain to be right as they are. */
export function legacyDatesOf(footer: Footer, type: ScalarType): LegacyDates | undefined {
  const { logical } = type;
  const isInt96 = type.parquetType === 'INT96';
  const unit = logical?.name === 'timestamp' && (isInt96 || logical.unit !== 'nanos') ? logical.unit : undefined;
  if (!unit && logical?.name !== 'date') return undefined;
  const keys = new Map(footer.metadata?.map(({ key, value = '' }) => [key, value]));
  const version = keys.get('org.apache.spark.version');
  const proleptic = unit ? undefined : keys.get('writer.date.proleptic');
  const isMarked = keys.has(`org.apache.spark.legacy${isInt96 ? 'INT96' : 'DateTime'}`) || proleptic === 'false';
  const isOldSpark = version !== undefined && Number.parseFloat(version) < (isInt96 ? 3.1 : 3);
  const isUnknown = version === undefined && proleptic === undefined && mayBeLegacy(footer, keys);
  if (!isMarked && !isOldSpark && !isUnknown) return undefined;

  const zone = keys.get('org.apache.spark.timeZone') ?? keys.get('writer.time.zone');
  const first = unit ? BigInt(FIRST_MODERN_SECOND) * PER_SECOND[unit] : FIRST_GREGORIAN_DAY;
  const isOld = (value: Stored) => (value as number | bigint) < first;
  const old = unit ? 'timestamps before 1900' : 'dates before 1582-10-15';

  function rebased(value: Stored): Stored {
    if (!unit) return julianToGregorianDays(value as number);
    const count = BigInt(value as number | bigint);
    const seconds = Number(count / PER_SECOND[unit]) - (count % PER_SECOND[unit] < 0n ? 1 : 0);
    return count + BigInt(julianToGregorianSeconds(seconds, zone) - seconds) * PER_SECOND[unit];
  }

  return {
    isOld,
    rebase(values, warn) {
      if (!isOld(storedAt(type, values, extremesOf(values)?.[0] ?? 0))) return values;
      if (!isMarked && !isOldSpark) {
        const doubt = 'Spark 2 and Hive wrote those by the Julian calendar, so they may be off by up to ten days';
        warn(`has ${old}, and does not say which calendar it uses. They are read as they are stored. ${doubt}.`);
        return values;
      }
      if (!isMarked) warn(`has ${old}. They are rebased from the Julian calendar, which Spark ${version} wrote.`);
      if (unit && zone === undefined) warn(`has ${old}, and does not name its time zone. They are rebased in UTC.`);
      const stored = Array.from({ length: values.length }, (_, i) => rebased(storedAt(type, values, i)));
      return columnOf(type, stored) as FlatColumn;
    },
  };
}

function mayBeLegacy({ createdBy = '', schema }: Footer, keys: Map<string, string>): boolean {
  if (createdBy.startsWith('howdah') || keys.has('iceberg.schema')) return false;
  const hasSign = keys.has('org.apache.spark.sql.parquet.row.metadata') || keys.has('writer.time.zone');
  return hasSign || /^(spark|hive)_schema$/.test(schema[0].name) || createdBy.startsWith('parquet-mr');
}
