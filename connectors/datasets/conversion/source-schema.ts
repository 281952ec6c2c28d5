import type { IoContext } from '../../base/io-context.js';
import { mergeTypes } from '../../schema/merge.js';
import { MARK, type Type } from '../../schema/types.js';
import { inputFormats, loadFormat } from '../registry.js';
import { type DatasetSchema, schemaOfDataset } from '../typed/dataset-schema.js';
import { mergeFiles } from '../typed/dataset-type.js';
import type { ConversionSource } from './sources.js';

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
