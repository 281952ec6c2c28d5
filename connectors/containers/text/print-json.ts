// Columns as JSON: what `stringifyJson` gives for each of their values, with no value made.
// It must run inside `inArena`.

import { stringifyJson } from '../../base/json/stringify.js';
import type { Column, FlatColumn } from '../../schema/columns/column.js';
import { valuesOf } from '../../schema/columns/records.js';
import { inFieldOrder } from '../../schema/field-order.js';
import {
  type ArrayType,
  formOfType,
  type MapType,
  type RecordType,
  type ScalarType,
  type Type,
  withoutNull,
} from '../../schema/types.js';
import { printColumn, printScalars, withNulls } from './print-scalars.js';
import { joinColumns, joinRanges, type Texts, textsOfStrings } from './texts.js';

const NULL = Buffer.from('null');
const ENTRY_GAPS = ['', ':', ''].map((gap) => Buffer.from(gap));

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
    const values = inFieldOrder(type, valuesOf(type, column));
    return textsOfStrings(values.map((value) => (value === null ? null : stringifyJson(value))));
  }
  const texts = printScalars(type as ScalarType, column as FlatColumn);
  const form = formOfType(type);
  return form === 'string' || form === 'bytes' ? { ...texts, style: 'json' } : texts;
}
