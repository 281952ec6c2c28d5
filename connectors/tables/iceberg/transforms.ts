// How a partition's value comes from a column's, and what it says of the column in return.
import type { Stored } from '../../schema/types.js';
import { murmur3 } from './murmur3.js';
import { bytesOfValue, storedLong, unitsPerDay } from './values.js';

/** A transform for one type of column. No value here is null. */
export interface Transform {
  /** The type of its results. */
  type: string;
  apply(value: Stored): Stored;
  /** For one that keeps the order: bounds for the values whose results lie between these. */
  sourceRange?(min: Stored, max: Stored): { min?: Stored; max?: Stored };
}

const DAY_MILLIS = 86_400_000;
/** The calendar repeats every 400 years, so any date can be moved into the range of Date and back. */
const [CYCLE_DAYS, CYCLE_MONTHS] = [146_097, 4800];

/** Undefined for a transform that is unknown, or is not defined for the type. */
export function transformOf(name: string, type: string): Transform | undefined {
  if (name === 'void') return { type, apply: () => null };
  if (/^(variant|geo|unknown)/.test(type)) return undefined;
  if (name === 'identity') return { type, apply: (value) => value, sourceRange: (min, max) => ({ min, max }) };
  if (/^(year|month|day|hour)$/.test(name)) {
    return type.startsWith('timestamp') || (type === 'date' && name !== 'hour') ? period(name, type) : undefined;
  }
  const [, kind, digits] = /^(bucket|truncate)\[([1-9]\d{0,9})\]$/.exec(name) ?? [];
  if (!kind || Number(digits) >= 2 ** 31) return undefined;
  return kind === 'bucket' ? bucket(Number(digits), type) : truncate(Number(digits), type);
}

function floorDivide(value: bigint, by: bigint): bigint {
  return value / by - (value % by < 0n ? 1n : 0n);
}

function bucket(count: number, type: string): Transform | undefined {
  if (/^(boolean|float|double)$/.test(type)) return undefined;
  // A value stays in its bucket when its column is promoted.
  const hashed = type === 'int' || type === 'date' ? 'long' : type;
  const isNanos = type.endsWith('_ns');
  return {
    type: 'int',
    apply(value) {
      const bytes = bytesOfValue(hashed, isNanos ? floorDivide(BigInt(value as number), 1000n) : value);
      return (murmur3(bytes) & 0x7fffffff) % count;
    },
  };
}

function truncate(width: number, type: string): Transform | undefined {
  if (type === 'string' || type === 'binary') {
    return {
      type,
      apply(value) {
        if (typeof value !== 'string') return (value as Uint8Array).subarray(0, width);
        return value.length <= width ? value : [...value.slice(0, 2 * width)].slice(0, width).join('');
      },
      // No text has the byte 0xff, so this is above all that start alike.
      sourceRange: (min, max) => ({
        min,
        max: type === 'string' ? Buffer.concat([Buffer.from(max as string), Buffer.of(0xff)]) : undefined,
      }),
    };
  }
  if (!/^(int|long|decimal)/.test(type)) return undefined;
  const step = BigInt(width);
  return {
    type,
    apply(value) {
      const floor = floorDivide(BigInt(value as number), step) * step;
      // Just above the least integer, Java's result wraps around, and its readers look for the row there.
      return type.startsWith('decimal') ? floor : storedLong(BigInt.asIntN(type === 'int' ? 32 : 64, floor));
    },
    sourceRange: (min, max) =>
      BigInt(max as number) % step === 0n ? { min, max: BigInt(max as number) + step - 1n } : {},
  };
}

function period(name: string, type: string): Transform {
  const perDay = unitsPerDay(type);
  const unit = name === 'hour' ? perDay / 24n : perDay;
  const unitAsNumber = Number(unit);
  const months = name === 'year' ? 12 : name === 'month' ? 1 : 0;
  const startOf = (count: number) => BigInt(months ? firstDayOf(count * months) : count) * unit;
  return {
    type: name === 'day' ? 'date' : 'int',
    apply(value) {
      const count =
        typeof value === 'number'
          ? (value - (value % unitAsNumber)) / unitAsNumber - (value % unitAsNumber < 0 ? 1 : 0)
          : Number(floorDivide(value as bigint, unit));
      return (months ? Math.floor(monthOf(count) / months) : count) | 0;
    },
    // Early writers rounded times before 1970 up.
    sourceRange: (min, max) => ({
      min: startOf(Number(min) - (Number(min) <= 0 ? 1 : 0)),
      max: startOf(Number(max) + 1) - 1n,
    }),
  };
}

function monthOf(days: number): number {
  const cycles = Math.floor(days / CYCLE_DAYS);
  const date = new Date((days - cycles * CYCLE_DAYS) * DAY_MILLIS);
  return cycles * CYCLE_MONTHS + (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
}

function firstDayOf(month: number): number {
  const cycles = Math.floor(month / CYCLE_MONTHS);
  return cycles * CYCLE_DAYS + Date.UTC(1970, month - cycles * CYCLE_MONTHS) / DAY_MILLIS;
}
