import type { Limits } from '../../base/conf/limits.js';
import { hasCode, messageOf } from '../../base/errors.js';
import { BatchBuilder } from '../../schema/columns/builders.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { Conformer } from '../../schema/conform.js';
import { inferType } from '../../schema/infer.js';
import { misfit } from '../../schema/misfit.js';
import type { RecordType } from '../../schema/types.js';
import type { Typing } from './dataset-type.js';

/** Columns for a format that reads only records. Where `type` was inferred, a record that it cannot hold is a misfit. */
export async function* columnsOfRecords(
  batches: AsyncIterable<unknown[]>,
  typeOf: () => RecordType,
  typing: Typing,
  uri: string,
  limits: Limits,
): AsyncGenerator<ColumnBatch> {
  let conformer: Conformer | undefined;
  let builder: BatchBuilder | undefined;
  for await (const records of batches) {
    if (records.length === 0) continue;
    conformer ??= new Conformer(typeOf(), typing === 'stored' ? 'typed' : 'inferred', limits);
    builder ??= new BatchBuilder(typeOf());
    try {
      for (const record of records) builder.add(conformer.conform(record));
    } catch (error) {
      if (typing === 'stored' || !hasCode(error, 'TYPE_MISMATCH')) throw error;
      throw misfit(messageOf(error), inferType(records, limits), { uri });
    }
    yield builder.finish();
  }
}
