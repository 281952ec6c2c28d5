import { arrow } from './arrow/descriptor.js';
import { avro } from './avro/descriptor.js';
import { csv, tsv } from './csv/descriptor.js';
import { hive } from './hive/descriptor.js';
import { jsonLines } from './json/descriptor.js';
import { objectFile } from './object/descriptor.js';
import { orc } from './orc/descriptor.js';
import { parquet } from './parquet/descriptor.js';
import { mapFile, sequenceFile } from './sequence/descriptor.js';
import { binary, fixedLength, keyValue, nLine, text, wholeText } from './text/descriptor.js';
import { zip } from './zip/descriptor.js';

export const FILE_FORMATS = [
  text,
  csv,
  tsv,
  jsonLines,
  avro,
  parquet,
  orc,
  arrow,
  hive,
  sequenceFile,
  mapFile,
  objectFile,
  keyValue,
  zip,
  wholeText,
  binary,
  fixedLength,
  nLine,
];
