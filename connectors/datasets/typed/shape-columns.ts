import { countBits } from '../../schema/columns/bitmap.js';
import { columnOf, constantColumn } from '../../schema/columns/builders.js';
import { cast, castBatch } from '../../schema/columns/cast.js';
import { type Column, type ColumnBatch, nullColumn } from '../../schema/columns/column.js';
import { rowsThatPass } from '../../schema/columns/filter.js';
import { takeBatch } from '../../schema/columns/select.js';
import { storedAt } from '../../schema/columns/stored.js';
import { columnAt } from '../../schema/project.js';
import { type Field, NULL_TYPE, type RecordType, type Stored, type Type, withoutNull } from '../../schema/types.js';
import { type Clause, conditionOf } from '../../schema/where.js';

/** A field that has one value throughout a file. */
export interface Constant {
  name: string;
  type: Type;
  value: Stored;
}

export interface Shape {
  /** A column of the file wins over one of these. */
  constants: Constant[];
  /** Text gives nulls for a field that it lacks, and a constant takes their place. */
  fillsNulls?: boolean;
  /** Each with the type in which its column is compared, if anything has that column. */
  filters: { clause: Clause; type?: Type }[];
  output: RecordType;
}

/** Makes a file's batches, of the type `from`, into the dataset's: adds constants, filters, and casts what is left. */
export function columnShaper(
  from: RecordType,
  { constants, filters, output, fillsNulls }: Shape,
): (batch: ColumnBatch) => ColumnBatch {
  const added = constants.filter(({ name }) => !from.fields.some((field) => field.name === name));
  const extended = withFields(from, added);
  const fillers = from.fields.map(({ name }) => fillsNulls && constants.find((constant) => constant.name === name));
  const compared = withFields(
    { ...from, fields: [] },
    filters.map(({ type = NULL_TYPE }, at) => ({ name: `${at}`, type })),
  );
  const conditions = filters.map(({ clause, type = NULL_TYPE }, at) => conditionOf(clause, type, [`${at}`]));
  const sources = filters.map(({ clause }) => columnAt(extended, clause.column));

  return ({ length, columns: own, firstRow }) => {
    const columns = [
      ...own.map((column, at) => (fillers[at] ? filled(column, fillers[at]) : column)),
      ...added.map(({ type, value }) => constantColumn(type, value, length)),
    ];
    let batch: ColumnBatch = { type: extended, length, columns, firstRow };
    if (filters.length > 0) {
      const operands = sources.map((source, at) =>
        source
          ? cast(columnOnPath(batch, source.path), source.type, compared.fields[at].type, filters[at].clause.column)
          : nullColumn(length),
      );
      const rows = rowsThatPass({ type: compared, length, columns: operands }, conditions);
      if (rows.length < length) batch = takeBatch(batch, rows);
    }
    return castBatch(batch, output);
  };
}

function filled(column: Column, { type, value }: Constant): Column {
  const { length, validity } = column;
  const present = column.layout === 'null' ? 0 : validity ? countBits(validity, length) : length;
  if (present === 0) return constantColumn(type, value, length);
  if (present === length) return column;
  return columnOf(
    type,
    Array.from({ length }, (_, at) => storedAt(type, column, at) ?? value),
  );
}

function withFields(record: RecordType, added: { name: string; type: Type }[]): RecordType {
  const fields = added.map(({ name, type }): Field => ({ name, type, attributes: {} }));
  return added.length === 0 ? record : { ...record, fields: [...record.fields, ...fields] };
}

function columnOnPath(batch: ColumnBatch, path: string[]): Column {
  let type: Type = batch.type;
  let column: Column = { layout: 'struct', length: batch.length, fields: batch.columns };
  for (const name of path) {
    if (column.layout !== 'struct') break;
    const { fields } = withoutNull(type) as RecordType;
    const at = fields.findIndex((field) => field.name === name);
    [type, column] = [fields[at].type, column.fields[at]] as [Type, Column];
  }
  return column;
}
