import { isInColumn } from '../../schema/project.js';
import { textOfType } from '../../schema/serialize.js';
import type { RecordType, Type } from '../../schema/types.js';
import type { DatasetSchema } from '../typed/dataset-schema.js';
import { WIDENING } from '../typed/dataset-type.js';
import { untilItFits } from '../typed/widening.js';
import type { ConversionSource } from './sources.js';
import { withTableTypes } from './table-types.js';
import type { ConversionTarget } from './target.js';
import { typeOptions } from './type-options.js';

type Round<T> = (sources: ConversionSource[], target: ConversionTarget) => Promise<T>;

/**
 * Calls `write` with readers that give the target's type, and again with a wider one where that was inferred and a
 * value does not fit. `survey` reads all the sources, and gives what `surveyOf` says of each partition.
 */
export function convertUntilItFits(
  sources: ConversionSource[],
  target: ConversionTarget,
  write: Round<void>,
  survey: Round<string[]>,
): Promise<void> {
  const { dataset, format, tableType, folderType } = target;
  if (!dataset) return write(sources, target);
  function round<T>(run: Round<T>, widened: Type): Promise<T> {
    const inferred = withoutUnasked(widened, sources);
    const plan = inferred === widened ? {} : { inferredType: textOfType(widened) };
    const existing = tableType ?? folderType;
    const type = existing
      ? withTableTypes(inferred, existing, Boolean(tableType) && dataset?.typing === 'text')
      : inferred;
    const datasetType = textOfType(type);
    const options = {
      ...target.options,
      ...typeOptions(type, format, target.options.partitionBy),
      ...target.fixed,
    };
    return run(
      sources.map((source) => ({ ...source, options: { ...source.options, ...plan, datasetType } })),
      { ...target, options, dataset: { ...(dataset as DatasetSchema), type } },
    );
  }
  if (dataset.typing === 'stored' || target.isSurveyed) return round(write, dataset.type);
  return untilItFits((type) => round(write, type as RecordType), {
    of: 'reader',
    type: dataset.type as RecordType,
    onClash: WIDENING[dataset.typing],
    survey: (type) => round(survey, type),
  });
}

/** A column that only `where` reads may have been widened, but is not written. */
function withoutUnasked(widened: Type, [{ options }]: ConversionSource[]): Type {
  const columns = options.columns as string[] | undefined;
  if (!columns || widened.kind !== 'record') return widened;
  const fields = widened.fields.filter(({ name }) => columns.some((column) => isInColumn(column, name)));
  return fields.length === widened.fields.length ? widened : { ...widened, fields };
}
