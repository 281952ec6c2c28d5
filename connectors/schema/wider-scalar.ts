import { MAX_PRECISION, parseSchema } from './parse.js';
import { MARK, type ScalarType, type Type, typeLabel } from './types.js';

const typeFrom = (json: unknown) => parseSchema(json, 'parquet');
const UNITS = ['millis', 'micros', 'nanos'];

/** The integer types from the narrowest, each with its bits of magnitude, its sign and its most digits. */
const INTEGERS: [name: string, bits: number, signed: boolean, digits: number][] = [
  ['INT_8', 7, true, 3],
  ['UINT_8', 8, false, 3],
  ['INT_16', 15, true, 5],
  ['UINT_16', 16, false, 5],
  ['int', 31, true, 10],
  ['UINT_32', 32, false, 10],
  ['long', 63, true, 19],
  ['UINT_64', 64, false, 20],
];

/** The type that holds the values of both, if there is one. */
export function widerScalar(a: ScalarType, b: ScalarType): Type | undefined {
  return (
    widerNumber(a, b) ??
    widerNumber(b, a) ??
    (a.logical && b.logical ? (finerTime(a, b) ?? finerTime(b, a)) : undefined) ??
    widerOther(a, b)
  );
}

const integerOf = ({ kind, logical, parquetType }: ScalarType) =>
  logical ? undefined : INTEGERS.find(([name]) => name === (parquetType ?? kind));

/** Digits before and after the point. */
function digitsOf(type: ScalarType): [number, number] | undefined {
  if (type.logical?.name === 'decimal') return [type.logical.precision - type.logical.scale, type.logical.scale];
  const integer = integerOf(type);
  return integer && [integer[3], 0];
}

function widerNumber(a: ScalarType, b: ScalarType): Type | undefined {
  const [x, y] = [integerOf(a), integerOf(b)];
  if (x && y) {
    if (x === y) return b.attributes[MARK] || (a.attributes.readAs && !b.attributes.readAs) ? b : a;
    const holds = INTEGERS.find(([, bits, signed]) => bits >= Math.max(x[1], y[1]) && (signed || !(x[2] || y[2])));
    if (holds === x || holds === y) return holds === x ? a : b;
    if (holds) return typeFrom(holds[0] === 'INT_16' ? { type: 'int', parquetType: 'INT_16' } : holds[0]);
  }
  if (a.kind === 'double' && (b.kind === 'float' || b.kind === 'double')) return a;
  // A long that no double holds is an error when it is cast. Inference says when it has seen one.
  if ((a.kind === 'double' || a.kind === 'float') && y && b.attributes[MARK] !== 'big')
    return a.kind === 'double' || y[1] <= 24 ? a : typeFrom('double');
  const [p, q] = [digitsOf(a), digitsOf(b)];
  if (!p || !q) return undefined;
  const [whole, scale] = [Math.max(p[0], q[0]), Math.max(p[1], q[1])];
  const fits = [a, b].find((type) => type.logical && String(digitsOf(type)) === `${whole},${scale}`);
  // Other tools stop at 38 digits. A value that needs more is an error when it is cast.
  const most = Math.min(MAX_PRECISION, Math.max(38, p[0] + p[1], q[0] + q[1]));
  return fits ?? typeFrom({ type: 'bytes', logicalType: 'decimal', precision: Math.min(whole + scale, most), scale });
}

/** `a`, if it holds every value of `b`. */
function finerTime(a: ScalarType, b: ScalarType): Type | undefined {
  const [x, y] = [a.logical, b.logical];
  if (!x || !y || !('unit' in x)) return undefined;
  if (x.name === 'local-timestamp' && y.name === 'date') return a;
  if (x.name !== y.name || !('unit' in y) || (b.parquetType && !a.parquetType)) return undefined;
  return UNITS.indexOf(x.unit) >= UNITS.indexOf(y.unit) ? a : undefined;
}

function widerOther(a: ScalarType, b: ScalarType): Type | undefined {
  if (a.kind === 'enum' && b.kind === 'enum') {
    const symbols = [...new Set([...(a.symbols ?? []), ...(b.symbols ?? [])])];
    return { ...a, symbols, attributes: { ...a.attributes, symbols } };
  }
  if (typeLabel(a) === typeLabel(b) && a.parquetType === b.parquetType) {
    if (a.attributes.parquetType === b.attributes.parquetType) return a;
    const { parquetType: _, ...attributes } = a.attributes;
    return { ...a, attributes };
  }
  const all = (...kinds: string[]) => [a, b].every(({ kind, logical }) => kinds.includes(logical?.name ?? kind));
  if (all('string', 'enum', 'uuid')) return typeFrom('string');
  return all('bytes', 'fixed') ? typeFrom('bytes') : undefined;
}
