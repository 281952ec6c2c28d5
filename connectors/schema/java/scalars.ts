import { corrupt, HowdahError } from '../../base/errors.js';
import { formatDecimal } from '../decimal.js';
import { formatUuid } from '../present.js';
import { formatTime, formatTimestamp } from '../temporal.js';
import { type Adapter, arrayIn, integerIn, type JavaObject, stringIn } from './adapter.js';

/** Beyond this, a decimal is written with an exponent and not with zeros. */
const MAX_SCALE = 1000;

/** A Scala `object`: None is null, an empty collection is one, and any other is its name, like an enum's constant. */
function singleton(className: string): unknown {
  if (className === 'scala.None$') return null;
  const empty = /^scala\.collection\..*(?:\.Nil|\$Empty(\w*))\$$/.exec(className);
  if (empty) return empty[1]?.endsWith('Map') ? new Map() : [];
  return className.slice(className.lastIndexOf('.') + 1, -1).replaceAll('$', '.');
}

function bigInteger({ fields: { signum, magnitude } }: JavaObject): bigint {
  if (!Buffer.isBuffer(magnitude)) throw corrupt('A BigInteger has no magnitude.');
  return integerIn(signum) * BigInt(`0x0${magnitude.toString('hex')}`);
}

function bigDecimal({ fields }: JavaObject): string {
  const [intVal, scale] = [integerIn(fields.intVal), Number(integerIn(fields.scale))];
  return scale >= 0 && scale <= MAX_SCALE ? formatDecimal(intVal, scale) : `${intVal}e${-scale}`;
}

function instant(seconds: bigint, nanos: number): string {
  return formatTimestamp(seconds * 1_000_000_000n + integerIn(nanos), 'nanos', true);
}

function date(object: JavaObject): Date | string {
  const millis = object.bytes(8).readBigInt64BE();
  // A java.sql.Timestamp keeps the whole fraction of its second in this field.
  if ('nanos' in object.fields) return instant(millis / 1000n, object.fields.nanos);
  const value = new Date(Number(millis));
  return Number.isNaN(value.getTime()) ? formatTimestamp(millis, 'millis', true) : value;
}

function atLeast(length: number, bytes: Buffer): Buffer {
  if (bytes.length < length) throw corrupt('A date or a time is cut short.');
  return bytes;
}

function localDate(bytes: Buffer): string {
  const year = atLeast(6, bytes).readInt32BE();
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  const parts = [Math.abs(year), bytes.readUInt8(4), bytes.readUInt8(5)];
  return sign + parts.map((part, index) => String(part).padStart(index > 0 ? 2 : sign ? 6 : 4, '0')).join('-');
}

/** Hour, minute, second and nanosecond. A complemented part is the last, and the rest are zero. */
function localTime(bytes: Buffer): string {
  let seconds = 0;
  for (const [index, unit] of [3600, 60, 1].entries()) {
    const part = atLeast(index + 1, bytes).readInt8(index);
    if (part < 0) return formatTime((seconds + ~part * unit) * 1e9, 'nanos');
    seconds += part * unit;
  }
  return formatTime(seconds * 1e9 + atLeast(7, bytes).readInt32BE(3), 'nanos');
}

/** The classes of java.time share one stand-in, whose first byte tells them apart. */
function javaTime(object: JavaObject): unknown {
  const bytes = object.bytes(1);
  const rest = bytes.subarray(1);
  if (bytes[0] === 2) return instant(atLeast(12, rest).readBigInt64BE(), rest.readInt32BE(8));
  if (bytes[0] === 3) return localDate(rest);
  if (bytes[0] === 4) return localTime(rest);
  if (bytes[0] === 5) return `${localDate(rest)}T${localTime(rest.subarray(6))}`;
  const known = 'Instant, LocalDate, LocalTime and LocalDateTime';
  throw new HowdahError('UNSUPPORTED', `Of java.time, only ${known} can be read. Save the others as strings.`);
}

function stringBuilder(object: JavaObject): string | undefined {
  const characters = arrayIn(object.items[0]).slice(0, object.bytes(4).readInt32BE());
  object.expand(characters.length);
  return characters.every((each) => typeof each === 'string' && each.length === 1) ? characters.join('') : undefined;
}

function uuid({ fields }: JavaObject): string {
  const halves = [fields.mostSigBits, fields.leastSigBits].map(integerIn);
  const hex = halves.map((half) => BigInt.asUintN(64, half).toString(16).padStart(16, '0')).join('');
  return formatUuid(hex);
}

export const scalars: Adapter[] = [
  {
    classes: /^(java\.lang\.(Boolean|Byte|Character|Short|Integer|Long|Float|Double)|scala\.Some)$/,
    convert: ({ fields }) => fields.value,
  },
  { classes: /^scala\.runtime\.BoxedUnit$/, convert: () => null },
  {
    classes: /^scala\.runtime\.ModuleSerializationProxy$/,
    convert: ({ fields }) => singleton(stringIn(fields.moduleClass)),
    scalars: ['moduleClass'],
  },
  {
    classes: /^java\.lang\.StringBuilder$/,
    convert: stringBuilder,
  },
  { classes: /^java\.math\.BigInteger$/, convert: bigInteger, scalars: ['signum'] },
  { classes: /^java\.math\.BigDecimal$/, convert: bigDecimal, scalars: ['intVal', 'scale'] },
  {
    classes: /^scala\.math\.Big(Int|Decimal)$/,
    convert: ({ fields }) => fields.bigDecimal ?? fields.bigInteger ?? fields._bigInteger ?? fields._long,
    exactLongs: true,
  },
  { classes: /^java\.util\.Date$/, convert: date, scalars: ['nanos'] },
  { classes: /^java\.time\.Ser$/, convert: javaTime },
  { classes: /^java\.util\.UUID$/, convert: uuid, scalars: ['mostSigBits', 'leastSigBits'], exactLongs: true },
];

/** For a class of Scala 2.12 whose name ends in `$`, and which has no fields. */
export const scalaObject: Adapter = { classes: /\$$/, convert: ({ className }) => singleton(className) };
