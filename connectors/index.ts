export { Conf, parseBytes, type Settings } from './base/conf/conf.js';
export type { Limits } from './base/conf/limits.js';
export { loadConf } from './base/conf/load.js';
export { type ErrorCode, type ErrorDetails, HowdahError } from './base/errors.js';
export type { IoContext, IoMetrics } from './base/io-context.js';
export { ioContext } from './base/io-context.js';
export type { Registry } from './base/registry.js';
export { formatBytes } from './base/text/format-bytes.js';
export { inputFormats, loadFormat, outputFormats, registerFormat } from './catalog.js';
export type { BufferCodec, Codec, CodecBlock } from './codecs/codec.js';
export type { CodecReadOptions } from './codecs/files.js';
export { codecs } from './codecs/registry.js';
export type { WholeTextReadOptions } from './containers/text/options.js';
export type { ConvertOptions } from './datasets/conversion/options.js';
export type { CopyOptions, CopyProgress } from './datasets/copy.js';
export type { FormatDescriptor, OptionDescriptor } from './datasets/descriptor.js';
export type { DetectedSource, DetectedTarget } from './datasets/detect.js';
export type {
  CodecName,
  FormatName,
  InputFormat,
  Lazy,
  OutputFormat,
  ReadJob,
  ReadOptions,
  RecordWriter,
  SaveMode,
  SaveSource,
  SourceDescription,
  Split,
  TaskAttempt,
  WriteJob,
  WriteOptions,
} from './datasets/format.js';
export { FileInputFormat } from './datasets/input/file-input-format.js';
export type { FileReadOptions, FileWriteOptions } from './datasets/options.js';
export { FileOutputFormat, type OutputPart } from './datasets/output/file-output-format.js';
export type { ArrowReadOptions, ArrowWriteOptions } from './formats/arrow/options.js';
export type { AvroReadOptions, AvroWriteOptions } from './formats/avro/options.js';
export type { CsvReadOptions, CsvRecord, CsvWriteOptions } from './formats/csv/options.js';
export type { HiveReadOptions, HiveWriteOptions } from './formats/hive/options.js';
export type { JsonReadOptions, JsonWriteOptions } from './formats/json/options.js';
export type { ObjectReadOptions, ObjectWriteOptions } from './formats/object/options.js';
export type { OrcReadOptions, OrcWriteOptions } from './formats/orc/options.js';
export type { ParquetReadOptions, ParquetWriteOptions } from './formats/parquet/options.js';
export type {
  MapFileOptions,
  MapFileReader,
  SequenceReadOptions,
  SequenceWriteOptions,
} from './formats/sequence/options.js';
export type {
  FixedLengthReadOptions,
  KeyValueReadOptions,
  KeyValueWriteOptions,
  NLineReadOptions,
  TextReadOptions,
  TextWriteOptions,
} from './formats/text/options.js';
export { cleanUp, copy, detectSource, detectTarget, openMapFile } from './on-demand.js';
export type { Schema } from './schema/types.js';
export type { Comparison, Where } from './schema/where.js';
export { arrayWritable } from './schema/writables/arrays.js';
export type { DataInput } from './schema/writables/data-input.js';
export type { DataOutput } from './schema/writables/data-output.js';
export { writables } from './schema/writables/registry.js';
export type { Writable, WritableOptions } from './schema/writables/writable.js';
export { readBatches, writeBatches } from './standalone.js';
export type {
  BlockLocation,
  ByteSink,
  FileStatus,
  FileSystem,
  FileSystemFactory,
  ReadRange,
  Upload,
  Uploads,
} from './stores/file-system.js';
export type { InputFile } from './stores/input-file.js';
export type { FileEntry } from './stores/paths/entry.js';
export { glob, type ListOptions, listFiles } from './stores/paths/list.js';
export { fileSystems, openStore, type StorePath } from './stores/registry.js';
export type {
  CassandraConsistency,
  CassandraReadOptions,
  CassandraRow,
  CassandraWriteOptions,
} from './tables/cassandra/options.js';
export type { DeltaReadOptions, DeltaWriteOptions } from './tables/delta/options.js';
export type { HBaseReadOptions, HBaseRecord, HBaseRow, HBaseWriteOptions } from './tables/hbase/options.js';
export type { HiveTableReadOptions, HiveTableWriteOptions } from './tables/hive/options.js';
export type { IcebergReadOptions, IcebergWriteOptions } from './tables/iceberg/options.js';
/** @internal */
export type { Ingestion } from './tables/lake/ingestion.js';
/** @internal */
export type { LakeOutputFormat } from './tables/lake/lake-output-format.js';
/** @internal */
export type { LakePlan } from './tables/lake/layout.js';
/** @internal */
export type { FileSplits } from './tables/lake/merge.js';
export type { IngestOptions, IngestResult } from './tables/lake/options.js';
