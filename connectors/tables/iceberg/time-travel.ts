import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import { timeOf } from '../lake/as-of.js';
import type { TableState } from './catalog.js';
import { type Id, type SnapshotEntry, schemaOf, snapshotOf, type TableSchema } from './metadata.js';
import type { IcebergReadOptions } from './options.js';

/** The snapshot that the options ask for. As in Spark, a branch has the table's schema, and any other its own. */
export function chooseSnapshot(
  { metadata, location: uri }: TableState,
  { snapshot, asOf }: IcebergReadOptions,
): { entry?: SnapshotEntry; schema: TableSchema } {
  const notFound = (what: string, advice: string) =>
    new HowdahError('NOT_FOUND', `${uri} has no ${what}. ${advice}`, { uri });
  function past(id: Id | string, isBranch = false) {
    const entry = snapshotOf(metadata, id);
    if (!entry)
      throw notFound(`snapshot, branch or tag ${id}`, 'It may have expired. `howdah inspect` shows the history.');
    return { entry, schema: (!isBranch && schemaOf(metadata, entry['schema-id'])) || schemaOf(metadata) };
  }

  if (asOf !== undefined) {
    if (snapshot !== undefined)
      throw new HowdahError('INVALID_ARGUMENT', 'Give either `snapshot` or `asOf`, not both.');
    const time = timeOf(asOf);
    const log = metadata['snapshot-log'];
    const then = log.findLast((entry) => entry['timestamp-ms'] <= time);
    if (then) return past(then['snapshot-id']);
    const advice =
      log.length > 0 ? `Its history starts at ${new Date(log[0]['timestamp-ms']).toJSON()}.` : 'It has no history.';
    throw notFound(`snapshot as early as ${new Date(time).toJSON()}`, advice);
  }
  // Early writers list no branches.
  if (snapshot === undefined || snapshot === 'main')
    return { entry: snapshotOf(metadata, metadata['current-snapshot-id']), schema: schemaOf(metadata) };
  if (typeof snapshot !== 'string' && typeof snapshot !== 'bigint' && !Number.isSafeInteger(snapshot)) {
    throw invalidOption(
      'snapshot',
      'an id as a bigint or a string, since a number would round it, or a name',
      snapshot,
    );
  }
  const ref = typeof snapshot === 'string' && Object.hasOwn(metadata.refs, snapshot) && metadata.refs[snapshot];
  return ref ? past(ref['snapshot-id'], ref.type === 'branch') : past(snapshot);
}
