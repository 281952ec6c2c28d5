import { expect, it } from 'vitest';
import { numberText } from '../../../../connectors/base/json/stringify.js';
import { inArena } from '../../../../connectors/containers/text/arena.js';
import { Marks, nextMark } from '../../../../connectors/containers/text/marks.js';
import * as forms from '../../../../connectors/containers/text/parse-number.js';
import { parseScalars } from '../../../../connectors/containers/text/parse-scalars.js';
import * as counts from '../../../../connectors/containers/text/parse-time.js';
import { printScalars } from '../../../../connectors/containers/text/print-scalars.js';
import { printDate, printTimestamp } from '../../../../connectors/containers/text/print-time.js';
import { textsOfStrings } from '../../../../connectors/containers/text/texts.js';
import { isNull } from '../../../../connectors/schema/columns/column.js';
import { formatDecimal, parseDecimal } from '../../../../connectors/schema/decimal.js';
import { formatDate, formatTimestamp, parseDate, parseTimestamp } from '../../../../connectors/schema/temporal.js';

/** More with HOWDAH_NUMBERS. */
const COUNT = Number(process.env.HOWDAH_NUMBERS ?? 2000);

let seed = 1;
function word() {
  seed ^= seed << 13;
  seed ^= seed >>> 17;
  seed ^= seed << 5;
  return seed >>> 0;
}
const below = (bound) => word() % bound;
const fraction = () => (word() * 2 ** 21 + (word() >>> 11)) / 2 ** 53;
const long = () => BigInt.asIntN(64, (BigInt(word()) << 32n) | BigInt(word())) >> BigInt(below(64));
const halves = (value) => new Int32Array(BigInt64Array.of(value).buffer);
const digits = (count) => Array.from({ length: count }, () => below(10)).join('');

const bytes = Buffer.alloc(64);
const view = new DataView(bytes.buffer, bytes.byteOffset, 64);
const printed = (end) => bytes.toString('latin1', 0, end);
/** An `expect` for each of many values would be slow. */
const same = (found, expected, what) => Object.is(found, expected) || expect(found, `${what}`).toBe(expected);

const damaged = (text, at = below(text.length)) =>
  text.slice(0, at) + '0193-.:e '[below(9)] + text.slice(at + below(2));

function* doubles() {
  yield* [0, -0, NaN, Infinity, 5e-324, Number.MAX_VALUE, 2 ** 53, 0.1 + 0.2, 5e-7];
  for (let power = -25; power < 60; power++) {
    for (const base of [2 ** power, Number(`1e${power}`)])
      for (const ulps of [-2, -1, 0, 2]) yield base * (1 + ulps * 2 ** -53);
  }
  for (let i = 0; i < COUNT; i++) {
    yield (fraction() - 0.5) * 10 ** (below(26) - 8);
    yield below(1e5) / 100 + 0.001;
    yield Number(`${digits(1 + below(12))}e-${below(14)}`);
    yield Math.fround(fraction() * 10 ** below(9));
  }
}

function parsed(text) {
  const values = new Float64Array(1);
  return { form: forms.parseNumber(Buffer.from(`${text}7`), 0, text.length, values, 0), value: values[0] };
}

function printOne(type, values) {
  return inArena(() => {
    const layout = values instanceof Float64Array ? 'float64' : values instanceof Int32Array ? 'int32' : 'int64';
    const texts = printScalars(type, { layout, length: 1, values });
    return texts.bytes.toString('latin1', texts.starts[0], texts.ends[0]);
  });
}

/** What a column makes of the text, or undefined where it leaves the text to its format. */
function parseOne(type, text) {
  const column = inArena(() =>
    parseScalars(type, textsOfStrings([text, '7']), { other: () => null, bigIntegers: true }),
  );
  return isNull(column, 0) ? undefined : column.values[0];
}

it('prints doubles as JavaScript does, and reads them back', () => {
  for (const value of doubles()) {
    const text = numberText(value);
    same(printOne({ kind: 'double' }, Float64Array.of(value)), text, value);
    if (!Number.isFinite(value)) continue;
    same(parseOne({ kind: 'double' }, text), value, text);
    same(parsed(text).value, value, text);
    same(parsed(text).form, /[.e]/.test(text) ? forms.FRACTION : forms.SAFE_INTEGER, text);
    const other = damaged(text);
    const { form, value: wanted } = parsed(other);
    const isRead = [forms.FRACTION, forms.SAFE_INTEGER, forms.BARE_EXPONENT].includes(form);
    same(parseOne({ kind: 'double' }, other), isRead ? wanted : undefined, other);
  }
});

it('reads any digits as Number does, and knows which of them a double keeps', () => {
  const significant = (text) => text.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '');
  for (let i = 0; i < 2 * COUNT; i++) {
    const text = `${below(2) ? '-' : ''}${BigInt(digits(1 + below(12)))}.${digits(1 + below(14))}`;
    const { form, value } = parsed(text);
    same(value, Number(text), text);
    const own = significant(text);
    const isKept = own === significant(`${value}`) || own === significant(value.toPrecision(own.length));
    same(form, isKept ? forms.FRACTION : forms.ROUNDED, text);
  }
});

it.each([
  [forms.NOT_A_NUMBER, ['', '-', '01', '-01.5', '1.', '.5', '1.2.3', '+1', '1e', '1e999', '1 ', '0x1', '1234567890.']],
  [forms.BIG_INTEGER, ['9007199254740992', '-9007199254740993', '1'.repeat(30)]],
  [forms.FRACTION, ['0.15310000000000001', '1.531000000000000139e-01', '0.100000000000000000', '1e+3', '0e-5']],
  [forms.ROUNDED, ['0.12345678901234567890', '9007199254740993.0', '1e-999']],
  [forms.BARE_EXPONENT, ['12E3']],
])('tells the form %i', (form, texts) => expect(texts.map((text) => parsed(text).form)).toEqual(texts.map(() => form)));

/** What a parser of counts makes of the text, or undefined where it leaves the text to another. */
function countOf(parse, text, ...rest) {
  const result = new BigInt64Array(1);
  return parse(Buffer.from(text), 0, text.length, new Int32Array(result.buffer), 0, ...rest) ? result[0] : undefined;
}

it('prints and reads integers and decimals', () => {
  const [INT, LONG] = [{ kind: 'int' }, { kind: 'long' }];
  for (const value of [-(2n ** 63n), 2n ** 63n - 1n, 10n ** 8n, 10n ** 16n, 0n])
    same(printOne(LONG, BigInt64Array.of(value)), `${value}`, value);
  for (const text of ['9223372036854775808', '-9223372036854775809', '9'.repeat(20), '007', '-', '', '1.0'])
    same(parseOne(LONG, text), undefined, text);
  expect([parseOne(INT, '-2147483647'), parseOne(INT, '2147483648')]).toEqual([-2147483647, undefined]);
  expect(printOne(INT, Int32Array.of(-(2 ** 31)))).toBe('-2147483648');
  for (let i = 0; i < COUNT; i++) {
    const value = long();
    same(printOne(LONG, BigInt64Array.of(value)), `${value}`, value);
    same(parseOne(LONG, `${value}`), value, value);
    const precision = 1 + below(17);
    const scale = below(precision + 1);
    const type = { kind: 'bytes', logical: { name: 'decimal', precision, scale } };
    const unscaled = value % 10n ** BigInt(precision);
    const text = formatDecimal(unscaled, scale);
    same(printOne(type, BigInt64Array.of(unscaled)), text, text);
    same(parseOne(type, text), unscaled, text);
    const other = damaged(text).slice(0, 1 + below(24));
    const found = parseOne(type, other);
    if (found !== undefined) same(found, parseDecimal(other, precision, scale), other);
  }
});

it('prints and reads dates and timestamps', () => {
  for (let i = 0; i < COUNT; i++) {
    const days = i < 400 ? i - 719_162 : below(3_652_059) - 719_162;
    same(printed(printDate(view, 0, days)), formatDate(days), days);
    same(counts.parseDate(Buffer.from(formatDate(days)), 0), days, days);
    const date = damaged(formatDate(days)).padEnd(10).slice(0, 10);
    if (!date.startsWith('0000')) same(counts.parseDate(Buffer.from(date), 0), parseDate(date), date);

    const [unit, utc] = [['millis', 'micros', 'nanos'][i % 3], i % 2 === 0];
    const count = long() >> (unit === 'millis' ? 18n : unit === 'micros' ? 8n : 1n);
    const text = formatTimestamp(count, unit, utc);
    same(printed(printTimestamp(view, 0, ...halves(count), unit)) + (utc ? 'Z' : ''), text, count);
    same(countOf(counts.parseTimestamp, text, unit, utc), count, text);
    const other = damaged(text).slice(0, 18 + below(14));
    const found = countOf(counts.parseTimestamp, other, unit, utc);
    if (found !== undefined) same(found, parseTimestamp(other, unit, utc), other);
  }
  expect([printDate(view, 0, -719_529), printDate(view, 0, 2_932_897)]).toEqual([-1, -1]);
});

it('finds every mark, at any length', () => {
  const wanted = [0, 0x0a, 0x22, 0x2c, 0xc3];
  const marks = new Marks(wanted);
  for (const length of [70_001, 65_536, 33, 32, 31, 16, 1, 0]) {
    const text = Buffer.from(Array.from({ length: length + 40 }, () => below(255)));
    const expected = [...text.subarray(0, length).keys()].filter((at) => wanted.includes(text[at]));
    expect(marks.find(text, length)).toBe(expected.length);
    const found = [];
    for (let at = nextMark(marks.bits, 0); at < length; at = nextMark(marks.bits, at + 1)) found.push(at);
    expect(found.join()).toBe(expected.join());
  }
});
