// JavaScript lists keys such as `2020` first and in rising order, whatever the order in which they were added.
import { stringifyJson } from '../../base/json/stringify.js';
import { isRecord, type RecordType } from '../../schema/types.js';

const HEAD_LENGTH = 1 << 20;

export const isIndex = (name: string) => /^(?:0|[1-9]\d{0,9})$/.test(name);

/** The type with its fields in the order in which the file first has their names. */
export async function inWrittenOrder(type: RecordType, read: () => AsyncIterable<string>): Promise<RecordType> {
  if (!type.fields.some(({ name }) => isIndex(name))) return type;
  let text = '';
  for await (const piece of read()) {
    text += piece;
    if (text.length > HEAD_LENGTH) break;
  }
  const places = new Map<string, number>();
  for (const { 1: key, 2: colon, index } of text.matchAll(/("[^"\\]*(?:\\.[^"\\]*)*")\s*(:?)/g)) {
    if (colon && !places.has(key)) places.set(key, index);
  }
  const placeOf = (name: string) => places.get(JSON.stringify(name)) ?? text.length;
  return { ...type, fields: type.fields.toSorted((a, b) => placeOf(a.name) - placeOf(b.name)) };
}

/** Writes records with these fields first, in this order. */
export function orderedStringifier(columns: string[]): (record: unknown) => string {
  return (record) => {
    if (!isRecord(record) || 'toJSON' in record) return stringifyJson(record);
    const names = [...columns.filter((name) => Object.hasOwn(record, name)), ...Object.keys(record)];
    return stringifyJson(new Map(names.flatMap((name) => (record[name] === undefined ? [] : [[name, record[name]]]))));
  };
}
