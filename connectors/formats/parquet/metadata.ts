// The parts of parquet.thrift that we read or write.
import { EMPTY, Struct } from './thrift.js';

export const MAGIC = Buffer.from('PAR1');

export enum Physical {
  BOOLEAN,
  INT32,
  INT64,
  INT96,
  FLOAT,
  DOUBLE,
  BYTE_ARRAY,
  FIXED_LEN_BYTE_ARRAY,
}

export enum Repetition {
  REQUIRED,
  OPTIONAL,
  REPEATED,
}

export enum Compression {
  UNCOMPRESSED,
  SNAPPY,
  GZIP,
  LZO,
  BROTLI,
  LZ4,
  ZSTD,
  LZ4_RAW,
}

export enum Encoding {
  PLAIN = 0,
  PLAIN_DICTIONARY = 2,
  RLE,
  BIT_PACKED,
  DELTA_BINARY_PACKED,
  DELTA_LENGTH_BYTE_ARRAY,
  DELTA_BYTE_ARRAY,
  RLE_DICTIONARY,
  BYTE_STREAM_SPLIT,
}

/** The annotations that came before logical types. Older readers know no others. */
export enum Converted {
  UTF8,
  MAP,
  MAP_KEY_VALUE,
  LIST,
  ENUM,
  DECIMAL,
  DATE,
  TIME_MILLIS,
  TIME_MICROS,
  TIMESTAMP_MILLIS,
  TIMESTAMP_MICROS,
  UINT_8,
  UINT_16,
  UINT_32,
  UINT_64,
  INT_8,
  INT_16,
  INT_32,
  INT_64,
  JSON,
  BSON,
  INTERVAL,
}

export interface TimeType {
  utc: boolean;
  unit: { millis?: object; micros?: object; nanos?: object };
}

const TimeType = new Struct<TimeType>({
  utc: [1, 'bool', 'required'],
  unit: [2, new Struct({ millis: [1, EMPTY], micros: [2, EMPTY], nanos: [3, EMPTY] }), 'required'],
});

/** A union: one field is set. */
export interface LogicalType {
  string?: object;
  map?: object;
  list?: object;
  enum?: object;
  decimal?: { scale: number; precision: number };
  date?: object;
  time?: TimeType;
  timestamp?: TimeType;
  integer?: { bits: number; signed: boolean };
  unknown?: object;
  json?: object;
  bson?: object;
  uuid?: object;
  float16?: object;
  variant?: { version?: number };
  geometry?: { crs?: string };
  geography?: { crs?: string; algorithm?: number };
}

const LogicalType = new Struct<LogicalType>({
  string: [1, EMPTY],
  map: [2, EMPTY],
  list: [3, EMPTY],
  enum: [4, EMPTY],
  decimal: [5, new Struct({ scale: [1, 'i32', 'required'], precision: [2, 'i32', 'required'] })],
  date: [6, EMPTY],
  time: [7, TimeType],
  timestamp: [8, TimeType],
  integer: [10, new Struct({ bits: [1, 'byte', 'required'], signed: [2, 'bool', 'required'] })],
  unknown: [11, EMPTY],
  json: [12, EMPTY],
  bson: [13, EMPTY],
  uuid: [14, EMPTY],
  float16: [15, EMPTY],
  variant: [16, new Struct({ version: [1, 'byte'] })],
  geometry: [17, new Struct({ crs: [1, 'string'] })],
  geography: [18, new Struct({ crs: [1, 'string'], algorithm: [2, 'i32'] })],
});

/** A node of the schema, which is stored as a list in depth-first order. */
export interface Element {
  type?: Physical;
  length?: number;
  repetition?: Repetition;
  name: string;
  children?: number;
  converted?: Converted;
  scale?: number;
  precision?: number;
  fieldId?: number;
  logical?: LogicalType;
}

export const Element = new Struct<Element>({
  type: [1, 'i32'],
  length: [2, 'i32'],
  repetition: [3, 'i32'],
  name: [4, 'string', 'required'],
  children: [5, 'size'],
  converted: [6, 'i32'],
  scale: [7, 'i32'],
  precision: [8, 'i32'],
  fieldId: [9, 'i32'],
  logical: [10, LogicalType],
});

export interface ChunkStatistics {
  /** The first Parquet writers compared every type as signed, bytes too. */
  signedMax?: Buffer;
  signedMin?: Buffer;
  nulls?: number;
  max?: Buffer;
  min?: Buffer;
  /** False where a long value was cut short. */
  isMaxExact?: boolean;
  isMinExact?: boolean;
}

const ChunkStatistics = new Struct<ChunkStatistics>({
  signedMax: [1, 'binary'],
  signedMin: [2, 'binary'],
  nulls: [3, 'i64'],
  max: [5, 'binary'],
  min: [6, 'binary'],
  isMaxExact: [7, 'bool'],
  isMinExact: [8, 'bool'],
});

export interface Chunk {
  type: Physical;
  encodings: Encoding[];
  path: string[];
  codec: Compression;
  /** Nulls and empty lists are counted too. */
  values: number;
  uncompressedSize: number;
  compressedSize: number;
  dataOffset: number;
  dictionaryOffset?: number;
  statistics?: ChunkStatistics;
}

const Chunk = new Struct<Chunk>({
  type: [1, 'i32', 'required'],
  encodings: [2, ['i32']],
  path: [3, ['string'], 'required'],
  codec: [4, 'i32', 'required'],
  values: [5, 'offset', 'required'],
  uncompressedSize: [6, 'offset', 'required'],
  compressedSize: [7, 'offset', 'required'],
  dataOffset: [9, 'offset', 'required'],
  dictionaryOffset: [11, 'offset'],
  statistics: [12, ChunkStatistics],
});

export interface RowGroup {
  columns: { otherFile?: string; offset?: number; chunk?: Chunk; encryption?: object }[];
  uncompressedSize?: number;
  rows: number;
  offset?: number;
  compressedSize?: number;
}

export const RowGroup = new Struct<RowGroup>({
  columns: [
    1,
    [new Struct({ otherFile: [1, 'string'], offset: [2, 'i64'], chunk: [3, Chunk], encryption: [8, EMPTY] })],
    'required',
  ],
  uncompressedSize: [2, 'i64'],
  rows: [3, 'offset', 'required'],
  offset: [5, 'i64'],
  compressedSize: [6, 'i64'],
});

export interface Footer {
  version?: number;
  schema: Element[];
  rows: number;
  /** Each is an encoded `RowGroup`. As objects, those of a wide file would take many times the memory in every thread. */
  rowGroups: Buffer[];
  metadata?: { key: string; value?: string }[];
  createdBy?: string;
  /** Says that each column's statistics follow the order of its type. */
  columnOrders?: { byType?: object }[];
}

/** The row groups of a file or of a piece of one, and how many rows they have. */
export type WrittenGroups = Pick<Footer, 'rows' | 'rowGroups'>;

export const Footer = new Struct<Footer>({
  version: [1, 'i32'],
  schema: [2, [Element], 'required'],
  rows: [3, 'offset', 'required'],
  rowGroups: [4, ['encoded'], 'required'],
  metadata: [5, [new Struct({ key: [1, 'string', 'required'], value: [2, 'string'] })]],
  createdBy: [6, 'string'],
  columnOrders: [7, [new Struct({ byType: [1, EMPTY] })]],
});

/** The bytes in each value of a column, or 0 where every value has its own length. A boolean counts as one. */
export function valueWidth({ type, length = 0 }: Element): number {
  return [1, 4, 8, 12, 4, 8, 0, length][type as Physical];
}
