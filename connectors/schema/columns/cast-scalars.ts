import { HowdahError } from '../../base/errors.js';
import { preview } from '../../base/text/preview.js';
import { type Present, presenter } from '../present.js';
import { scalarOfText, scalarStore } from '../store.js';
import { formOfType, type ScalarType, type Stored, type Type, typeLabel } from '../types.js';
import { builderOf } from './builders.js';
import { type Column, layoutOf } from './column.js';
import { flatten } from './select.js';
import { storedAt } from './stored.js';
import { holdsUtf8 } from './utf8.js';

export function castScalars(column: Column, from: ScalarType, to: ScalarType, path: string): Column {
  if (holdsAsItIs(from, to)) return column;
  const flat = column.layout === 'dictionary' ? flatten(column) : column;
  const { length, validity } = flat;
  if (!from.logical && !to.logical && !to.parquetType) {
    if (to.kind === 'double' && (flat.layout === 'int32' || flat.layout === 'float32')) {
      return { layout: 'float64', length, validity, values: new Float64Array(flat.values) };
    }
    if (to.kind === 'long' && flat.layout === 'int32') {
      return { layout: 'int64', length, validity, values: longsOf(flat.values) };
    }
    if (to.kind === 'string' && flat.layout === 'binary' && holdsUtf8(flat)) return flat;
  }
  const present = presenter(from) ?? ((stored) => stored);
  const convert = rescaler(from, to) ?? converter(from, to, present);
  const builder = builderOf(to);
  for (let i = 0; i < length; i++) {
    const held = storedAt(from, flat, i);
    const stored = held === null ? null : convert(held);
    if (stored === undefined) throw misfit(path, present(held), to);
    builder.add(stored);
  }
  return builder.finish();
}

type Convert = (stored: Stored) => Stored | undefined;

/** Most pairs go by way of the JavaScript value, and so by the rules that records are written by. */
function converter(from: ScalarType, to: ScalarType, present: Present): Convert {
  const store = scalarStore(to);
  const isText = (from.kind === 'string' || from.logical?.name === 'decimal') && formOfType(to) !== 'bytes';
  return (held) => {
    const value = present(held);
    const stored = store(value) ?? (isText ? store(scalarOfText(to, value as string)) : undefined);
    return stored ?? (to.kind === 'string' && typeof value !== 'object' ? store(String(value)) : undefined);
  };
}

const UNIT_DIGITS = { millis: 3, micros: 6, nanos: 9 };

/** For a type that counts something: what, and with how many digits after the point. */
function scaleOf({ kind, logical }: ScalarType): [of: string, digits: number] | undefined {
  if (!logical) return kind === 'int' || kind === 'long' ? ['number', 0] : undefined;
  if (logical.name === 'decimal') return ['number', logical.scale];
  return 'unit' in logical ? [logical.name, UNIT_DIGITS[logical.unit]] : undefined;
}

/** Between two counts of the same thing, a power of ten does the work with no text. */
function rescaler(from: ScalarType, to: ScalarType): Convert | undefined {
  const [before, after] = [scaleOf(from), scaleOf(to)];
  if (!before || before[0] !== after?.[0]) return undefined;
  const factor = 10n ** BigInt(Math.abs(after[1] - before[1]));
  const bound = to.logical?.name === 'decimal' ? 10n ** BigInt(to.logical.precision) : undefined;
  const store = scalarStore({ ...to, logical: undefined });
  return (held) => {
    const count = BigInt(held as number | bigint);
    if (after[1] < before[1] && count % factor !== 0n) return undefined;
    const scaled = after[1] < before[1] ? count / factor : count * factor;
    return bound === undefined ? store(scaled) : scaled > -bound && scaled < bound ? scaled : undefined;
  };
}

/** Every column of the one type is also a column of the other, with the same meaning. */
function holdsAsItIs(from: ScalarType, to: ScalarType): boolean {
  if (layoutOf(from) !== layoutOf(to)) return false;
  if (from.logical?.name === 'decimal' && to.logical?.name === 'decimal') {
    const [before, after] = [from.logical, to.logical];
    const sameSize = before.precision === after.precision || after.precision <= 38;
    return before.scale === after.scale && before.precision <= after.precision && sameSize;
  }
  if (to.kind === 'enum') return from.symbols?.every((symbol) => to.symbols?.includes(symbol)) ?? false;
  if (layoutOf(to) === 'binary' && !to.logical) return to.kind === 'bytes' || from.kind !== 'bytes';
  const fits = !to.parquetType || to.parquetType === from.parquetType;
  return fits && (from.kind === 'fixed' || from.logical || to.logical ? typeLabel(from) === typeLabel(to) : true);
}

function longsOf(ints: Int32Array): BigInt64Array {
  const halves = new Int32Array(ints.length * 2);
  for (let i = 0; i < ints.length; i++) {
    halves[2 * i] = ints[i];
    halves[2 * i + 1] = ints[i] >> 31;
  }
  return new BigInt64Array(halves.buffer);
}

export function misfit(path: string, value: unknown, type: Type): HowdahError {
  return mismatch(`The field '${path}' is ${preview(value)}, which ${typeLabel(type)} cannot hold exactly.`);
}

export function mismatch(problem: string): HowdahError {
  return new HowdahError('TYPE_MISMATCH', `${problem} Change the schema option or the types option.`);
}
