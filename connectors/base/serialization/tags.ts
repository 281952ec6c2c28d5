/**
 * The binary form of a JavaScript value: VERSION, then one tagged value. docs/internals/value-encoding.md has the layout.
 * Files hold these numbers, so a tag or a position in a list never changes; new ones go at the end.
 */
export const VERSION = 1;

export enum Tag {
  Undefined = 0,
  Null = 1,
  False = 2,
  True = 3,
  Integer = 4,
  NegativeInteger = 5,
  Double = 6,
  BigInt = 7,
  NegativeBigInt = 8,
  HugeBigInt = 9,
  Utf8 = 10,
  Utf16 = 11,
  Reference = 12,
  Object = 13,
  BareObject = 14,
  Array = 15,
  SparseArray = 16,
  Map = 17,
  Set = 18,
  Date = 19,
  RegExp = 20,
  Error = 21,
  Box = 22,
  Buffer = 23,
  ArrayBuffer = 24,
  View = 25,
  Url = 26,
  Instance = 27,
  /** The name of a class that an instance holds as its own `constructor`. Object files never have one. */
  Class = 28,
  /** Plus the length of an ASCII string, up to 63. */
  ShortAscii = 64,
  /** Plus a whole number, up to 127. */
  SmallInteger = 128,
}

export const ERRORS = [Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError, AggregateError];

/** By name, because older versions of Node lack some. */
export const VIEWS = [
  'DataView',
  'Int8Array',
  'Uint8Array',
  'Uint8ClampedArray',
  'Int16Array',
  'Uint16Array',
  'Int32Array',
  'Uint32Array',
  'Float32Array',
  'Float64Array',
  'BigInt64Array',
  'BigUint64Array',
  'Float16Array',
];
