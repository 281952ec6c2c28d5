// The one type that a conversion reads and writes.

import type { IoContext } from '../../base/io-context.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { mergeTypes } from '../../schema/merge.js';
import { isInColumn } from '../../schema/project.js';
import { schemaJson, textOfType } from '../../schema/serialize.js';
import { MARK, type RecordType, type Schema, type Type } from '../../schema/types.js';
import { inputFormats, loadFormat } from '../registry.js';
import { type DatasetSchema, schemaOfDataset } from '../typed/dataset-schema.js';
import { mergeFiles, WIDENING } from '../typed/dataset-type.js';
import { untilItFits } from '../typed/widening.js';
import { type ConversionSource, describeSource } from './sources.js';
import { withTableTypes } from './table-types.js';
import type { ConversionTarget } from './target.js';

/** The merged type of all the sources. Undefined unless each has fields, or no records. */
export async function schemaOfSources(sources: ConversionSource[], io: IoContext): Promise<DatasetSchema | undefined> {
  const schemas: (DatasetSchema & { uri: string })[] = [];
  for (const { path, format, options, found } of sources) {
    const schema = await schemaOfDataset(await loadFormat(inputFormats, format.name), { ...io, path, options });
    if (schema) schemas.push({ ...schema, uri: String(path) });
    else if (found?.bytes !== 0) return undefined;
  }
  if (schemas.length < 2) return schemas[0];
  const stored = schemas.filter(({ typing }) => typing === 'stored');
  const inferred = schemas.filter(({ typing }) => typing !== 'stored');
  const typing =
    inferred.length === 0 ? 'stored' : inferred.some(({ typing }) => typing === 'text') ? 'text' : 'values';
  const types = [stored, inferred].flatMap((group, at) =>
    group.length > 0 ? mergeFiles(group, at ? typing : 'stored') : [],
  );
  return {
    type: types.reduce(readAsStored),
    typing,
    differing: schemas.flatMap(({ metadata = {}, differing = [] }) => [...Object.keys(metadata), ...differing]),
    losses: schemas.flatMap(({ losses = [] }) => losses),
  };
}

/** Text has no dates or decimals of its own, so where it differs from a stored type, it is read as that type. */
function readAsStored(stored: Type, inferred: Type): Type {
  const clashes: string[] = [];
  const merged = mergeTypes(stored, inferred, (path, kept) => {
    clashes.push(path);
    return kept;
  });
  if (merged.kind !== 'record') return merged;
  const isKept = (name: string) =>
    clashes.some((path) => path.startsWith(name) && /^($|[.[ ])/.test(path.slice(name.length)));
  const fields = merged.fields.map((field) =>
    isKept(field.name) ? { ...field, attributes: { ...field.attributes, [MARK]: 'kept' } } : field,
  );
  return { ...merged, fields };
}

/** What `sc.schemaOf` gives. Undefined where the sources have no fields, or no file that says which. */
export async function schemaJsonOf(sources: ConversionSource[], io: IoContext): Promise<Schema | undefined> {
  const schema = await schemaOfSources(sources, io);
  if (schema) return schemaJson(schema.type);
  return sources.length === 1 ? ((await describeSource(sources[0], io)).types?.schema as Schema) : undefined;
}

/** The options that tell a writer the type of its records. */
export function typeOptions(type: Type, keeps: readonly string[], partitionBy: unknown = []): Record<string, unknown> {
  const names = type.kind === 'record' ? type.fields.map(({ name }) => name) : undefined;
  const columns = names?.filter((name) => ![partitionBy].flat().includes(name));
  return {
    ...(keeps.includes('schema') && { schema: schemaJson(type) }),
    ...(keeps.includes('columns') && { columns }),
  };
}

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
      ...typeOptions(type, format.write?.keeps ?? [], target.options.partitionBy),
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

/** The first records of a column batch, if there is one and it has been decoded. */
export async function sampleOf(batch: unknown, count: number): Promise<unknown[]> {
  if (!batch || (batch as { encoded?: unknown }).encoded) return [];
  const { recordsOfBatches } = await import('../typed/file-reads.js');
  for await (const records of recordsOfBatches([batch as ColumnBatch], { keepsOrder: true }))
    return records.slice(0, count);
  return [];
}
