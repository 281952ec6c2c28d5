import type { RecordType, Type } from '../../schema/types.js';

/** For a format that holds only records: any other type goes into the one column `value`. */
export function rowOf(type: Type): RecordType {
  if (type.kind === 'record') return type;
  const fields = [{ name: 'value', type, attributes: {} }];
  return { kind: 'record', name: 'howdah.Row', fields, attributes: { type: 'record' } };
}
