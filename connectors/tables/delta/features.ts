// What a table demands of its readers and writers. Whatever is not listed here is refused.
import { HowdahError } from '../../base/errors.js';
import type { Intent } from '../lake/contract.js';
import type { Metadata, Protocol } from './actions.js';
import { isOn } from './history.js';
import { allFields, type Mapping, type Struct, scalarsOf } from './schema.js';

const READABLE = [
  'columnMapping',
  'deletionVectors',
  'timestampNtz',
  'typeWidening',
  'typeWidening-preview',
  'v2Checkpoint',
  'vacuumProtocolCheck',
  'variantType',
  'variantType-preview',
];

/** Some of these are upheld only as long as the table does not use them, which `refuseWriting` checks. */
const WRITABLE = [
  ...READABLE,
  'allowColumnDefaults',
  'appendOnly',
  'changeDataFeed',
  'checkConstraints',
  'domainMetadata',
  'generatedColumns',
  'identityColumns',
  'inCommitTimestamp',
  'invariants',
];

/** By a key of a column's metadata. Each needs Spark SQL to be evaluated. */
const COLUMN_RULES = Object.entries({
  'delta.invariants': 'an invariant',
  'delta.generationExpression': 'a generated value',
  'delta.identity.start': 'an identity value',
  CURRENT_DEFAULT: 'a default value',
  __CHAR_VARCHAR_TYPE_STRING: 'a CHAR or VARCHAR length',
});

function refusal(verb: string, uri: string, reason: string): HowdahError {
  return new HowdahError('UNSUPPORTED', `Howdah cannot ${verb} the Delta table ${uri}, because ${reason}.`, { uri });
}

export function refuseReading(
  { minReaderVersion, readerFeatures = [] }: Protocol,
  { format }: Metadata,
  uri: string,
): void {
  if (minReaderVersion > 3) throw refusal('read', uri, `it needs reader version ${minReaderVersion}`);
  const unknown = readerFeatures.filter((name) => !READABLE.includes(name));
  if (unknown.length > 0) throw refusal('read', uri, `it has the feature ${unknown.join(' and ')}`);
  if (format.provider !== 'parquet') throw refusal('read', uri, 'its files are not Parquet');
}

export function mappingOf(
  { minReaderVersion, readerFeatures }: Protocol,
  { configuration }: Metadata,
  uri: string,
): Mapping {
  const mode = configuration['delta.columnMapping.mode']?.toLowerCase() ?? 'none';
  if (minReaderVersion !== 2 && !readerFeatures?.includes('columnMapping')) return 'none';
  if (mode === 'none' || mode === 'name' || mode === 'id') return mode;
  throw refusal('read', uri, `it has the column mapping '${mode}'`);
}

/** `schema` is the one that the save would leave. */
export function refuseWriting(
  protocol: Protocol,
  { configuration }: Metadata,
  schema: Struct,
  intent: Intent,
  uri: string,
): void {
  const { minWriterVersion, writerFeatures = [] } = protocol;
  const refuse = (reason: string, verb = 'write to') => {
    throw refusal(verb, uri, reason);
  };
  if (minWriterVersion > 7) refuse(`it needs writer version ${minWriterVersion}`);
  const unknown = writerFeatures.filter((name) => !WRITABLE.includes(name));
  if (unknown.length > 0) refuse(`it has the feature ${unknown.join(' and ')}`);
  const constraint = Object.keys(configuration).find((key) => /^delta\.constraints\./i.test(key));
  if (constraint) refuse(`it has the CHECK constraint '${constraint.split('.').slice(2).join('.')}'`);
  for (const { name, metadata } of allFields(schema)) {
    const rule = COLUMN_RULES.find(([key]) => metadata?.[key] !== undefined);
    if (rule) refuse(`its column '${name}' has ${rule[1]} (${rule[0]})`);
  }
  const scalars = scalarsOf(schema);
  for (const type of ['variant', 'void']) if (scalars.includes(type)) refuse(`it has a column of the type ${type}`);
  if (scalars.includes('timestamp_ntz') && !writerFeatures.includes('timestampNtz')) {
    refuse('a timestamp with no zone needs the feature timestampNtz, which the table lacks');
  }
  if (intent.operation !== 'append' && isOn(configuration['delta.appendOnly'])) {
    refuse('delta.appendOnly is set', 'replace rows of');
  }
  if (intent.operation === 'merge' && isOn(configuration['delta.enableChangeDataFeed'])) {
    refuse('delta.enableChangeDataFeed is set, and Howdah writes no change data', 'merge into');
  }
  if (intent.ingests && configuration['delta.setTransactionRetentionDuration']) {
    refuse('delta.setTransactionRetentionDuration would make it forget which files it has had', 'ingest into');
  }
}
