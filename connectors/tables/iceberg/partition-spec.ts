import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import {
  damaged,
  FIRST_PARTITION_ID,
  fieldAt,
  lastPathTo,
  type Metadata,
  pathTo,
  type SpecField,
  type Struct,
  specOf,
  unsupported,
} from './metadata.js';
import { type Transform, transformOf } from './transforms.js';

/** A field of a partition spec, with its column's type. It has no `bound` if its transform or its column is unknown. */
export interface BoundField extends SpecField {
  sourceType?: string;
  bound?: Transform;
}

export function boundSpec(metadata: Metadata, id: number): BoundField[] {
  const spec = specOf(metadata, id);
  if (!spec) throw damaged(`it has no partition spec ${id}`);
  return spec.fields.map((field) => {
    const type = lastPathTo(metadata, field['source-id'])?.at(-1)?.type ?? (field.transform === 'void' && 'int');
    // Java 1.12 stores such a value with a length, against the specification, and a manifest does not say who wrote it.
    if (field.transform === 'identity' && String(type).startsWith('fixed')) {
      throw unsupported(`partitions of the type fixed in '${field.name}'`, 'Partition by a `bucket` of it instead.');
    }
    return typeof type === 'string' ? { ...field, sourceType: type, bound: transformOf(field.transform, type) } : field;
  });
}

/** Version 1 drops a field by giving it the transform `void`. */
export const activeFields = <Field extends SpecField>(fields: Field[]) =>
  fields.filter(({ transform }) => transform !== 'void');

/** As `partitionBy` takes it: `region`, `day(at)` or `bucket(16, id)`. */
export function textOfField({ transform, name, 'source-id': id }: SpecField, schema: Struct): string {
  const column =
    pathTo(schema, id)
      ?.map((field) => field.name)
      .join('.') ?? name;
  const [, kind, size] = /^(\w+)\[(\d+)\]$/.exec(transform) ?? [];
  return transform === 'identity' ? column : kind ? `${kind}(${size}, ${column})` : `${transform}(${column})`;
}

export function parsePartitionBy(partitionBy: unknown, schema: Struct): SpecField[] {
  const given = [partitionBy].flat();
  if (given.some((item) => typeof item !== 'string')) {
    throw invalidOption('partitionBy', "columns or transforms, such as ['region', 'day(at)']", partitionBy);
  }
  const columnNamed = (name: string) => fieldAt(schema, [name]) ?? fieldAt(schema, name.split('.'));
  const items: string[] = [];
  for (const item of given as string[]) {
    // The command splits its list at every comma.
    const isCut = /^\s*\w+\([^)]*$/.test(items.at(-1) ?? '') && !columnNamed(items.at(-1) as string);
    items.push(isCut ? `${items.pop()},${item}` : item);
  }
  const fields = items.map((item, at): SpecField => {
    const call = columnNamed(item) ? null : /^\s*(\w+?)s?\(\s*(?:(\d+)\s*,\s*)?(.*?)\s*\)\s*$/.exec(item);
    const [kind, size, column] = call ? [call[1].toLowerCase(), call[2], call[3]] : ['identity', undefined, item];
    const source = columnNamed(column);
    if (!source) throw invalid(`names '${column}', but there is no such column.`);
    const transform = size === undefined ? kind : `${kind}[${size}]`;
    const type = typeof source.type === 'string' ? source.type : source.type.type;
    if (typeof source.type !== 'string' || kind === 'void' || !transformOf(transform, type)) {
      const known = 'year, month, day and hour of a date or timestamp, bucket(16, id) and truncate(4, name)';
      throw invalid(
        `cannot have '${item}', where the column is of the type ${type}. The transforms are ${known}. The option \`types\` sets a column's type.`,
      );
    }
    const name = kind === 'identity' ? column : `${column}_${kind === 'truncate' ? 'trunc' : kind}`;
    return { 'source-id': source.id, 'field-id': FIRST_PARTITION_ID + at, name, transform };
  });
  const roles = fields.map(({ name, transform }) =>
    name.replace(new RegExp(`_(?=${transform}$)(year|month|day|hour)$`), '_period'),
  );
  if (new Set(roles).size < roles.length)
    throw invalid('has one column twice in the same way, or by two periods of time.');
  return fields;
}

const invalid = (problem: string) => new HowdahError('INVALID_ARGUMENT', `partitionBy ${problem}`);
