import { orNull } from '../../schema/merge.js';
import { type Field, hasPart, isScalar, MARK, type Type, withoutNull } from '../../schema/types.js';

const isDecimal = (type: Type) => isScalar(type) && type.logical?.name === 'decimal';

/**
 * The type in which text is read for a table that exists. Inference would make a number of the code 1.10, and round a
 * long decimal, so the table's types win: with `isText` for every scalar, and for JSON where they have a decimal.
 */
export function withTableTypes(inferred: Type, table: Type, isText: boolean): Type {
  const [own, columns] = [withoutNull(inferred), withoutNull(table)];
  if (own.kind !== 'record' || columns.kind !== 'record') return inferred;
  const types = new Map(columns.fields.map(({ name, type }) => [name, withoutNull(type)]));
  const fields = own.fields.map((field): Field => {
    const type = types.get(field.name);
    if (!type || field.attributes[MARK]) return field;
    if (type.kind === 'record') return { ...field, type: withTableTypes(field.type, type, isText) };
    const wins = (isText && isScalar(type)) || hasPart(type, isDecimal);
    return wins ? { ...field, type: orNull(type), attributes: { ...field.attributes, [MARK]: 'kept' } } : field;
  });
  return own === inferred ? { ...own, fields } : orNull({ ...own, fields });
}
