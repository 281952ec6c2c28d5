import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import type { Schema } from '../../schema/types.js';
import { advise } from './advice.js';
import type { ConversionSource } from './sources.js';
import { schemaJsonOf } from './types.js';

/** The merged or inferred schema of the sources. It is an error if they have none. */
export async function schemaOfAll(sources: ConversionSource[], io: IoContext): Promise<Schema> {
  await advise(sources, undefined, io);
  const schema = await schemaJsonOf(sources, io);
  if (schema !== undefined) return schema;
  const [{ path, format }] = sources;
  if (format.records === 'fields')
    throw new HowdahError('EMPTY_COLLECTION', `${path} has no records to take a schema from.`);
  throw new HowdahError('UNSUPPORTED', `${path} is ${format.name}, whose records have no fields and so no schema.`);
}
