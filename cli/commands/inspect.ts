import { describeSource } from '../../connectors/datasets/conversion/index.js';
import { formatBytes, inputFormats, loadFormat } from '../../connectors/index.js';
import type { Flags } from '../flags.js';
import { sourcesOf } from '../inputs.js';
import { commandIo } from '../io.js';
import { print, table } from '../terminal.js';

export async function inspect(args: string[], flags: Flags): Promise<void> {
  const io = commandIo(flags);
  const [source] = await sourcesOf(args, flags, io);
  const { path, options, found } = source;
  const format = source.format.name;
  const splits = await (await loadFormat(inputFormats, format)).getSplits({ ...io, path, options });
  const { codec, types, details } = await describeSource(source, io);
  const facts = {
    format,
    codec: codec ?? found?.codec ?? 'none',
    files: found?.files,
    size: found?.bytes,
    splits: splits.length,
    partitionFields: found?.partitionFields.length ? found.partitionFields : undefined,
    ...details,
    ...types,
  };
  await print(flags.json ? `${JSON.stringify(facts, null, 2)}\n` : table(Object.entries(facts).flatMap(rowsOf)));
}

function rowsOf([name, value]: [string, unknown]): string[][] {
  if (value === undefined) return [];
  const label = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return linesOf(name, value).map((line, at) => [at === 0 ? label : '', line]);
}

function linesOf(name: string, value: unknown): string[] {
  if (name === 'size') return [`${formatBytes(value as number)}${(value as number) < 1024 ? '' : ` (${value} bytes)`}`];
  if (name === 'schema')
    return table(fieldRows(value as Schema, ''))
      .trimEnd()
      .split('\n');
  if (name === 'delimiter') return [JSON.stringify(value)];
  if (Array.isArray(value)) return [value.map(brief).join(', ')];
  if (typeof value !== 'object' || value === null) return [brief(value)];
  return Object.entries(value).map(([key, field]) => `${key} = ${brief(field)}`);
}

function brief(value: unknown): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return text.length > 100 ? `${text.slice(0, 99)}…` : text;
}

/** An Avro schema, as far as showing it needs. */
type Schema =
  | string
  | Schema[]
  | {
      type: Schema;
      name?: string;
      logicalType?: string;
      precision?: number;
      scale?: number;
      items?: Schema;
      values?: Schema;
      fields?: { name: string; type: Schema }[];
    };

/** A row for each field, with those of a nested record indented below it. */
function fieldRows(schema: Schema, indent: string): string[][] {
  const fields = fieldsOf(schema);
  if (fields.length === 0 && indent === '') return [[typeName(schema)]];
  return fields.flatMap(({ name, type }) => [[indent + name, typeName(type)], ...fieldRows(type, `${indent}  `)]);
}

function fieldsOf(schema: Schema | undefined): { name: string; type: Schema }[] {
  if (typeof schema !== 'object') return [];
  return Array.isArray(schema) ? schema.flatMap(fieldsOf) : (schema.fields ?? fieldsOf(schema.items ?? schema.values));
}

function typeName(schema: Schema): string {
  if (typeof schema === 'string') return schema;
  if (Array.isArray(schema))
    return schema
      .map(typeName)
      .sort((a, b) => +(a === 'null') - +(b === 'null'))
      .join(' or ');
  const { type, logicalType, precision, scale = 0, items, values } = schema;
  if (logicalType) return logicalType === 'decimal' ? `decimal(${precision}, ${scale})` : logicalType;
  const inner = items ?? values;
  return inner ? `${typeName(type)}<${typeName(inner)}>` : typeName(type);
}
