import type { ColumnBatch } from '../../schema/columns/column.js';
import { takeBatch } from '../../schema/columns/select.js';
import type { Overrides } from '../../schema/overrides.js';
import { withOverrides } from '../../schema/overrides.js';
import { columnAt, fieldOf } from '../../schema/project.js';
import type { RecordType, Stored, Type } from '../../schema/types.js';
import { type Condition, conditionOf } from '../../schema/where.js';
import type { Request } from '../typed/request.js';
import { ordersAlike, type Scan } from '../typed/scan.js';
import { columnShaper } from '../typed/shape-columns.js';
import { columnIn, mappingOf, neededOf } from './mapping.js';
import type { Deletes } from './table.js';

export interface TableRead {
  table: RecordType;
  output: RecordType;
  request: Request;
  partition?: Record<string, Stored>;
  deletes?: Deletes;
  /** Whether every row must be read, as the format does not say which of them a batch holds. */
  countsRows?: boolean;
}

/** The conditions whose answers the table's own types give, so that statistics in those types can rule files out. */
export function tableConditions(table: RecordType, { clauses, overrides }: Request): Condition[] {
  const compared = withOverrides(table, overrides);
  return clauses.flatMap((clause) => {
    const [own, wanted] = [table, compared].map((type) => columnAt(type, clause.column));
    const isSame = own && wanted && (own.type === wanted.type || ordersAlike(own.type, wanted.type));
    return isSame ? [conditionOf(clause, own.type, own.path)] : [];
  });
}

/** What is wanted of one of a table's files, and how its batches become the table's. */
export class TableScan implements Scan {
  readonly isWhole = false;
  readonly overrides: Overrides = new Map();
  /** The top-level fields of the table that are to come from the file. */
  readonly type: RecordType;
  readonly #read: TableRead;
  /** The fields that deletes by value look at. */
  readonly #hidden: RecordType;

  constructor(read: TableRead) {
    const { table, output, request, partition = {}, deletes } = read;
    const names = new Set(output.fields.map(({ name }) => name));
    for (const { column } of request.clauses) names.add(fieldOf(table, column)?.name as string);
    this.type = {
      ...table,
      fields: table.fields.filter(({ name }) => names.has(name) && !Object.hasOwn(partition, name)),
    };
    this.#hidden = { ...table, fields: deletes?.fields ?? [] };
    this.#read = read;
  }

  select(own: Type): Type {
    if (own.kind !== 'record') return own;
    return neededOf(own, { ...this.type, fields: [...this.type.fields, ...this.#hidden.fields] }, this.#read.table);
  }

  conditions(own: Type): Condition[] {
    const { table, request, partition = {}, countsRows } = this.#read;
    if (countsRows) return [];
    return tableConditions(table, request).flatMap(({ clause, path, type }) => {
      const stored = Object.hasOwn(partition, path[0]) ? undefined : columnIn(own, table, path);
      return stored && ordersAlike(stored.type, type) ? [conditionOf(clause, stored.type, stored.path)] : [];
    });
  }

  async *shape(batches: AsyncIterable<ColumnBatch>): AsyncGenerator<ColumnBatch> {
    let known: { from: Type; shape(batch: ColumnBatch): ColumnBatch } | undefined;
    let rows = 0;
    for await (const batch of batches) {
      if (known?.from !== batch.type) known = { from: batch.type, shape: this.#shaper(batch.type) };
      const shaped = known.shape({ ...batch, firstRow: batch.firstRow ?? rows });
      rows += batch.length;
      if (shaped.length > 0) yield shaped;
    }
  }

  #shaper(own: RecordType): (batch: ColumnBatch) => ColumnBatch {
    const { table, output, request, partition = {}, deletes } = this.#read;
    const [visible, hidden] = [this.type, this.#hidden].map((wanted) => {
      const { type, apply } = mappingOf(own, wanted, request.limits, table);
      const map = (batch: ColumnBatch): ColumnBatch => {
        const struct = apply({ layout: 'struct', length: batch.length, fields: batch.columns });
        return { ...batch, type: type as RecordType, columns: 'fields' in struct ? struct.fields : [] };
      };
      return { type: type as RecordType, map };
    });
    const constantsOf = ({ fields }: RecordType) =>
      fields
        .filter(({ name }) => Object.hasOwn(partition, name))
        .map(({ name, type }) => ({ name, type, value: partition[name] }));
    const compared = withOverrides(table, request.overrides);
    const filters = request.clauses.map((clause) => ({ clause, type: columnAt(compared, clause.column)?.type }));
    const shape = columnShaper(visible.type, { constants: constantsOf(table), filters, output });
    if (!deletes) return (batch) => shape(visible.map(batch));

    const keysOf = columnShaper(hidden.type, {
      constants: constantsOf(this.#hidden),
      fillsNulls: true,
      filters: [],
      output: this.#hidden,
    });
    return (batch) => {
      const { length, firstRow = 0 } = batch;
      const hasValue = deletes.byValue?.(keysOf(hidden.map(batch)));
      const live = new Int32Array(length);
      let count = 0;
      for (let at = 0; at < length; at++)
        if (!deletes.hasPosition?.(firstRow + at) && !hasValue?.(at)) live[count++] = at;
      const mapped = visible.map(batch);
      return shape(count === length ? mapped : takeBatch(mapped, live.subarray(0, count)));
    };
  }
}
