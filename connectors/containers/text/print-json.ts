// Columns as JSON: what `stringifyJson` gives for each of their values, with no value made.
import { stringifyJson } from '../../base/json/stringify.js';
import type { Column, FlatColumn } from '../../schema/columns/column.js';
import { valuesOf } from '../../schema/columns/records.js';
import {
  type ArrayType,
  formOfType,
  type MapType,
  type RecordType,
  type ScalarType,
  type Type,
  withoutNull,
} from '../../schema/types.js';
import { Marks, nextMark } from './marks.js';
import { printColumn, printScalars, withNulls } from './print-scalars.js';
import { joinColumns, joinRanges, QUOTE, rewriteTexts, type Texts, textsOfStrings } from './texts.js';

const BACKSLASH = 0x5c;
const NULL = Buffer.from('null');
const ENTRY_GAPS = ['', ':', ''].map((gap) => Buffer.from(gap));
const ESCAPES = Array.from({ length: BACKSLASH + 1 }, (_, byte) =>
  Buffer.from(JSON.stringify(String.fromCharCode(byte)).slice(1, -1)),
);
const marks = new Marks([QUOTE, BACKSLASH], 0x20);

/** An object for each of `count` rows, followed by `after`. */
export function printObjects(type: RecordType, count: number, columns: Column[], after = ''): Texts {
  const gaps = type.fields.map(({ name }, at) => `${at === 0 ? '{' : ','}${JSON.stringify(name)}:`);
  gaps.push((gaps.length > 0 ? '}' : '{}') + after);
  const fields = columns.map((column, at) => printJson(type.fields[at].type, column));
  return joinColumns(
    count,
    fields,
    gaps.map((gap) => Buffer.from(gap)),
    NULL,
  );
}

export function printJson(type: Type, column: Column): Texts {
  return printColumn(column, (flat) => printValues(withoutNull(type), flat));
}

function printValues(type: Type, column: Column): Texts {
  if (column.layout === 'struct')
    return withNulls(printObjects(type as RecordType, column.length, column.fields), column);
  if (column.layout === 'list') {
    return withNulls(
      joinRanges(printJson((type as ArrayType).items, column.items), column.offsets, '[]', NULL),
      column,
    );
  }
  if (column.layout === 'map' && formOfType((type as MapType).keys) === 'string') {
    const { keys, values } = type as MapType;
    const halves = [printJson(keys, column.keys), printJson(values, column.values)];
    const entries = joinColumns(column.keys.length, halves, ENTRY_GAPS, NULL);
    return withNulls(joinRanges(entries, column.offsets, '{}', NULL), column);
  }
  if (column.layout === 'map' || column.layout === 'union') {
    return textsOfStrings(valuesOf(type, column).map((value) => (value === null ? null : stringifyJson(value))));
  }
  const texts = printScalars(type as ScalarType, column as FlatColumn);
  const form = formOfType(type);
  if (form !== 'string' && form !== 'bytes') return texts;
  return { ...(type.kind === 'string' || type.kind === 'enum' ? escaped(texts) : texts), quoted: true };
}

function escaped(texts: Texts): Texts {
  const count = marks.find(texts.bytes, texts.bytes.length);
  if (count === 0) return texts;
  const { starts, ends } = texts;
  const rows: number[] = [];
  for (let i = 0, mark = -1; i < starts.length; i++) {
    if (mark < starts[i]) mark = nextMark(marks.bits, starts[i]);
    if (starts[i] >= 0 && mark < ends[i]) rows.push(i);
  }
  return rewriteTexts(texts, rows, 5 * count, writeEscaped);
}

function writeEscaped(bytes: Buffer, start: number, end: number, to: number): number {
  let at = to;
  for (let from = start; from < end; from++) {
    const byte = bytes[from];
    if (byte >= 0x20 && byte !== QUOTE && byte !== BACKSLASH) bytes[at++] = byte;
    else for (const each of ESCAPES[byte]) bytes[at++] = each;
  }
  return at;
}
