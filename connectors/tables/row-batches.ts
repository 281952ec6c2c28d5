// A task gets records or columns, and a table's writer takes only columns that fit.
import { limitsOf } from '../base/conf/limits.js';
import { hasCode, messageOf } from '../base/errors.js';
import type { IoContext } from '../base/io-context.js';
import { Memo } from '../base/memo.js';
import { writeColumnsTo } from '../datasets/output/drain.js';
import { takesAsColumns } from '../datasets/typed/file-type.js';
import type { SchemaWriteOptions, WritePlan } from '../datasets/typed/options.js';
import { BatchBuilder } from '../schema/columns/builders.js';
import type { ColumnBatch } from '../schema/columns/column.js';
import { Conformer } from '../schema/conform.js';
import { inferType } from '../schema/infer.js';
import type { Leniency } from '../schema/leniency.js';
import { misfit } from '../schema/misfit.js';
import { textOfType, typeOfText } from '../schema/serialize.js';
import type { RecordType, Type } from '../schema/types.js';

/** What records are held to, before they are cast to the table's type. It travels to the tasks. */
export interface RecordPlan {
  /** As text. */
  recordType: string;
  leniency: Leniency;
}

export function recordPlanOf(type: RecordType, { schema, isTyped }: SchemaWriteOptions & WritePlan): RecordPlan {
  return { recordType: textOfType(type), leniency: schema === undefined ? 'inferred' : isTyped ? 'typed' : 'given' };
}

/** `writeRows` gets batches that are not empty, and have no field that the plan's type lacks. */
export function rowBatcher(plan: RecordPlan, io: IoContext, writeRows: (batch: ColumnBatch) => Promise<void>) {
  const limits = limitsOf(io.conf);
  const type = typeOfText(plan.recordType) as RecordType;
  const conformer = new Conformer(type, plan.leniency, limits, io.warn);
  const isHeld = new Memo<Type, boolean>(16);

  async function write(records: unknown[]): Promise<void> {
    const builder = new BatchBuilder(type);
    try {
      for (const record of records) builder.add(conformer.conform(record));
    } catch (error) {
      if (plan.leniency !== 'inferred' || !hasCode(error, 'TYPE_MISMATCH')) throw error;
      throw misfit(messageOf(error), inferType(records, limits));
    }
    if (records.length > 0) await writeRows(builder.finish());
  }

  async function writeColumns(batch: ColumnBatch): Promise<void> {
    if (batch.length === 0) return;
    if (isHeld.get(batch.type, (own) => takesAsColumns(type, own))) return writeRows(batch);
    return writeColumnsTo({ write, close() {} }, batch);
  }

  return { write, writeColumns };
}
