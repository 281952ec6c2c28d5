import { HowdahError } from '../base/errors.js';
import { type Field, type RecordType, type Type, unionOf, withoutNull } from './types.js';

/** The part of a record that `columns` names, in that order. `a.b` is a field of that name, or else `b` inside `a`. */
export function project(type: Type, columns: string[], prefix = ''): Type {
  const record = withoutNull(type);
  if (record.kind !== 'record') {
    const owner = prefix ? `'${prefix.slice(0, -1)}' is` : 'The values of the file are';
    throw new HowdahError(
      'INVALID_ARGUMENT',
      `${owner} not of a record type, so the columns option cannot select from it.`,
    );
  }
  const byName = new Map(record.fields.map((field) => [field.name, field]));
  const wanted = new Map<Field, string[] | 'whole'>();
  for (const column of columns) {
    const whole = byName.get(column);
    const field = whole ?? record.fields.find(({ name }) => column.startsWith(`${name}.`));
    if (!field) throw noColumn(prefix, column, record);
    const inner = wanted.get(field) ?? [];
    wanted.set(field, whole || inner === 'whole' ? 'whole' : [...inner, column.slice(field.name.length + 1)]);
  }
  const fields = [...wanted].map(([field, inner]) =>
    inner === 'whole' ? field : { ...field, type: project(field.type, inner, `${prefix}${field.name}.`) },
  );
  const part: RecordType = { ...record, fields };
  return type.kind === 'union' ? unionOf(type.branches.map((branch) => (branch === record ? part : branch))) : part;
}

/** The column that `project` would take for this name, if the type has it. */
export function columnAt(type: Type, column: string): { path: string[]; type: Type } | undefined {
  const field = fieldOf(type, column);
  if (!field || field.name === column) return field && { path: [column], type: field.type };
  const inner = columnAt(field.type, column.slice(field.name.length + 1));
  return inner && { path: [field.name, ...inner.path], type: inner.type };
}

/** The field that is this column, or that its name starts with. */
export function fieldOf(type: Type, column: string): Field | undefined {
  const record = withoutNull(type);
  if (record.kind !== 'record') return undefined;
  const { fields } = record;
  return fields.find(({ name }) => name === column) ?? fields.find(({ name }) => column.startsWith(`${name}.`));
}

function noColumn(prefix: string, column: string, { fields }: RecordType): HowdahError {
  const known = fields.slice(0, 50).map(({ name }) => prefix + name);
  const message = `The columns option names '${prefix}${column}', which the file lacks. It has: ${known.join(', ')}.`;
  return new HowdahError('INVALID_ARGUMENT', message);
}

/** Whether a dotted path names this column, or a field inside it. */
export function isInColumn(path: string, column: string): boolean {
  return path === column || path.startsWith(`${column}.`);
}
