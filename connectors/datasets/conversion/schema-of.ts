import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { schemaJson } from '../../schema/serialize.js';
import type { Schema } from '../../schema/types.js';
import { advise } from './advice.js';
import { schemaOfSources } from './source-schema.js';
import { type ConversionSource, describeSource } from './sources.js';

/** The merged or inferred schema of the sources. It is an error if they have none. */
export async function schemaOfAll(sources: ConversionSource[], io: IoContext): Promise<Schema> {
  await advise(sources, undefined, io);
  const merged = await schemaOfSources(sources, io);
  if (merged) return schemaJson(merged.type);
  const described = sources.length === 1 ? (await describeSource(sources[0], io)).types?.schema : undefined;
  if (described !== undefined) return described as Schema;
  const [{ path, format }] = sources;
  if (format.records === 'fields')
    throw new HowdahError('EMPTY_COLLECTION', `${path} has no records to take a schema from.`);
  throw new HowdahError('UNSUPPORTED', `${path} is ${format.name}, whose records have no fields and so no schema.`);
}
