// Arrow's metadata, as flechette gives and takes it.
import { corrupt, type HowdahError } from '../../base/errors.js';

export const MAGIC = Buffer.from('ARROW1\0\0', 'latin1');

export enum TypeId {
  Dictionary = -1,
  Null = 1,
  Int,
  Float,
  Binary,
  Utf8,
  Bool,
  Decimal,
  Date,
  Time,
  Timestamp,
  Interval,
  List,
  Struct,
  Union,
  FixedSizeBinary,
  FixedSizeList,
  Map,
  Duration,
  LargeBinary,
  LargeUtf8,
  LargeList,
  RunEndEncoded,
  BinaryView,
  Utf8View,
  ListView,
  LargeListView,
}

export enum Unit {
  Seconds,
  Millis,
  Micros,
  Nanos,
}

export enum MessageKind {
  Schema = 1,
  DictionaryBatch,
  RecordBatch,
}

/** By the number of each in a batch's `compression`. */
export const CODECS = ['lz4', 'zstd'] as const;

/** Which of these a type has depends on its `typeId`. */
export interface ArrowType {
  typeId: TypeId;
  children?: ArrowField[];
  bitWidth?: number;
  signed?: boolean;
  /** Of a decimal, its digits; of a float, 0, 1 or 2 for 16, 32 or 64 bits. */
  precision?: number;
  scale?: number;
  /** A `Unit`, but for a date, where 0 is days and 1 milliseconds. */
  unit?: number;
  timezone?: string | null;
  stride?: number;
  /** 0 for a sparse union, and 1 for a dense one. */
  mode?: number;
  typeIds?: number[];
  id?: number;
  dictionary?: ArrowType;
  indices?: ArrowType;
}

export interface ArrowField {
  name: string | null;
  type: ArrowType;
  nullable: boolean;
  metadata?: Map<string, string> | null;
}

export interface ArrowSchema {
  endianness?: number;
  fields: ArrowField[];
}

export interface RecordBatch {
  length: number;
  nodes: { length: number; nullCount: number }[];
  regions: { offset: number; length: number }[];
  variadic: number[];
  compression?: { codec: number; method: number } | null;
}

export interface DictionaryBatch {
  id: number;
  data: RecordBatch;
  isDelta: boolean;
}

/** Where a message is in a file. */
export interface Block {
  offset: number;
  metadataLength: number;
  bodyLength: number;
}

export function damaged(problem: string): HowdahError {
  return corrupt(`The Arrow data is damaged. ${problem}`);
}
