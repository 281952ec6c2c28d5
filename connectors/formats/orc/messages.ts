// The parts of orc_proto.proto that we read or write.
import { corrupt, type HowdahError, hasCode } from '../../base/errors.js';
import { type Message, message, type OutputOf } from '../../net/protobuf.js';

export const MAGIC = 'ORC';
/** How our own files name their writer. */
export const SOFTWARE = 'howdah';

export enum Kind {
  BOOLEAN,
  BYTE,
  SHORT,
  INT,
  LONG,
  FLOAT,
  DOUBLE,
  STRING,
  BINARY,
  TIMESTAMP,
  LIST,
  MAP,
  STRUCT,
  UNION,
  DECIMAL,
  DATE,
  VARCHAR,
  CHAR,
  TIMESTAMP_INSTANT,
  GEOMETRY,
  GEOGRAPHY,
}

export enum StreamKind {
  PRESENT,
  DATA,
  LENGTH,
  DICTIONARY_DATA,
  SECONDARY = 5,
  ROW_INDEX,
}

export enum Encoding {
  DIRECT,
  DICTIONARY,
  DIRECT_V2,
  DICTIONARY_V2,
}

export enum Calendar {
  UNKNOWN,
  JULIAN_GREGORIAN,
  PROLEPTIC_GREGORIAN,
}

export enum Writer {
  JAVA,
  CPP,
  PRESTO,
  GO,
  TRINO,
  CUDF,
}

const bounds = <const T extends 'sint64' | 'sint32' | 'string' | 'bytes' | 'double'>(type: T) =>
  ({ min: [1, type, 'optional'], max: [2, type, 'optional'] }) as const;

export const ColumnStatistics = message({
  /** Those that are not null. */
  values: [1, 'size', 'optional'],
  integer: [2, message(bounds('sint64')), 'optional'],
  double: [3, message({ ...bounds('double'), sum: [3, 'double', 'optional'] }), 'optional'],
  string: [
    4,
    message({
      ...bounds('bytes'),
      length: [3, 'sint64', 'optional'],
      lowerBound: [4, 'bytes', 'optional'],
      upperBound: [5, 'bytes', 'optional'],
    }),
    'optional',
  ],
  boolean: [5, message({ trues: [1, 'size', 'packed'] }), 'optional'],
  decimal: [6, message(bounds('string')), 'optional'],
  date: [7, message(bounds('sint32')), 'optional'],
  binary: [8, message({ length: [1, 'sint64', 'optional'] }), 'optional'],
  /** In milliseconds. Fields 1 and 2 depend on a time zone that old writers did not record. */
  timestamp: [9, message({ min: [3, 'sint64', 'optional'], max: [4, 'sint64', 'optional'] }), 'optional'],
  hasNull: [10, 'bool', 'optional'],
});
export type ColumnStatistics = OutputOf<typeof ColumnStatistics>;

export const RowIndex = message({
  entries: [
    1,
    message({ positions: [1, 'size', 'packed'], statistics: [2, ColumnStatistics, 'optional'] }),
    'repeated',
  ],
});
export type IndexEntry = OutputOf<typeof RowIndex>['entries'][number];

export const StripeFooter = message({
  streams: [
    1,
    message({ kind: [1, 'uint32', 'optional'], column: [2, 'uint32', 'optional'], length: [3, 'size', 'optional'] }),
    'repeated',
  ],
  encodings: [2, message({ kind: [1, 'uint32', 'optional'], dictionarySize: [2, 'uint32', 'optional'] }), 'repeated'],
  timeZone: [3, 'string', 'optional'],
});
export type StripeFooter = OutputOf<typeof StripeFooter>;

export const TypeEntry = message({
  kind: [1, 'uint32', 'optional'],
  children: [2, 'uint32', 'packed'],
  names: [3, 'string', 'repeated'],
  precision: [5, 'uint32', 'optional'],
  scale: [6, 'uint32', 'optional'],
  attributes: [7, message({ key: [1, 'string', 'optional'], value: [2, 'string', 'optional'] }), 'repeated'],
});
export type TypeEntry = OutputOf<typeof TypeEntry>;

const StripeInformation = message({
  offset: [1, 'size', 'optional'],
  indexLength: [2, 'size', 'optional'],
  dataLength: [3, 'size', 'optional'],
  footerLength: [4, 'size', 'optional'],
  rows: [5, 'size', 'optional'],
});
export type StripeInformation = Required<OutputOf<typeof StripeInformation>>;

/** Statistics are left as bytes, since a reader needs those of few columns, if any. */
export const Metadata = message({ stripes: [1, message({ statistics: [1, 'bytes', 'repeated'] }), 'repeated'] });

export const Footer = message({
  headerLength: [1, 'size', 'optional'],
  contentLength: [2, 'size', 'optional'],
  stripes: [3, StripeInformation, 'repeated'],
  types: [4, TypeEntry, 'repeated'],
  metadata: [5, message({ name: [1, 'string', 'optional'], value: [2, 'bytes', 'optional'] }), 'repeated'],
  rows: [6, 'size', 'optional'],
  statistics: [7, 'bytes', 'repeated'],
  rowIndexStride: [8, 'uint32', 'optional'],
  writer: [9, 'uint32', 'optional'],
  encryption: [10, message({ variants: [3, message({ root: [1, 'uint32', 'optional'] }), 'repeated'] }), 'optional'],
  calendar: [11, 'uint32', 'optional'],
  softwareVersion: [12, 'string', 'optional'],
});
export type Footer = OutputOf<typeof Footer>;

export const PostScript = message({
  footerLength: [1, 'size'],
  compression: [2, 'uint32', 'optional'],
  blockSize: [3, 'size', 'optional'],
  version: [4, 'uint32', 'packed'],
  metadataLength: [5, 'size', 'optional'],
  writerVersion: [6, 'uint32', 'optional'],
  magic: [8000, 'string', 'optional'],
});
export type PostScript = OutputOf<typeof PostScript>;

export function damaged(reason: string): HowdahError {
  return corrupt(`The ORC file is damaged: ${reason}.`);
}

/** `what` names the message, such as "the footer". */
export function decoded<T>(type: Message<never, T>, bytes: Buffer, what: string): T {
  try {
    return type.decode(bytes);
  } catch (error) {
    throw hasCode(error, 'CORRUPT_DATA') ? damaged(`${what} does not decode`) : error;
  }
}
