import { type Limits, limitExceeded } from '../../../base/conf/limits.js';
import { corrupt, HowdahError, located } from '../../../base/errors.js';
import { parseJson } from '../../../base/json/parse.js';
import { parseSchema } from '../../../schema/parse.js';
import type { RecordType } from '../../../schema/types.js';
import type { InputFile } from '../../../stores/input-file.js';
import { type CodecName, type Compression, codecNameOf, compressionOf, wholeContent } from '../compression.js';
import { entriesOf, SCHEMA_KEY } from '../from-avro.js';
import {
  Calendar,
  damaged,
  decoded,
  Footer,
  MAGIC,
  Metadata,
  PostScript,
  type StripeInformation,
  TypeEntry,
  Writer,
} from '../messages.js';
import { avroSchemaOf } from '../to-avro.js';
import { type Node, treeOf } from '../tree.js';

/** Most tails are smaller, so one request fetches them. */
const TAIL_SIZE = 16 * 1024;
/** The last is the draft of version 2, which differs only in its short decimals. */
const VERSIONS = ['0.11', '0.12', '1.9999'];

export type StripeInfo = StripeInformation & { index: number; firstRow: number };

/** What the end of a file says of it. */
export interface Tail {
  file: InputFile;
  limits: Limits;
  footer: Footer;
  version: string;
  writer: Writer;
  /** Which faults the writer has had mended. */
  writerVersion: number;
  codec: CodecName;
  compression: Compression;
  /** Days before October 1582 are counted by the Julian calendar. */
  isJulian: boolean;
  rows: number;
  root: Node;
  type: RecordType;
  stripes: StripeInfo[];
  /** The encoded statistics of each stripe's columns. Old files have none. */
  stripeStatistics(): Promise<Buffer[][]>;
}

/** Reads the footer, and checks it against itself and the size of the file. */
export async function readTail(file: InputFile, limits: Limits, columnNames: string[]): Promise<Tail> {
  const fetchedFrom = Math.max(0, file.size - TAIL_SIZE);
  let offset = Math.max(0, file.size - 1);
  try {
    const fetched = await file.bytes(fetchedFrom, file.size);
    const postScript = await postScriptOf(file, fetched);
    const { footerLength, metadataLength = 0, writerVersion = 0 } = postScript;
    const version = postScript.version.join('.') || VERSIONS[0];
    if (!VERSIONS.includes(version)) {
      throw new HowdahError('UNSUPPORTED', `ORC version ${version} cannot be read. Have the file written as 0.12.`);
    }
    const footerOffset = offset - fetched[fetched.length - 1] - footerLength;
    if (footerOffset - metadataLength < MAGIC.length) throw damaged('the footer is longer than the file');
    offset = footerOffset;
    const codec = codecNameOf(postScript.compression ?? 0);
    const compression = await compressionOf(codec, limits, postScript.blockSize);

    async function* stored(start: number, length: number): AsyncGenerator<Buffer> {
      if (length > limits.block) throw limitExceeded(limits, 'block', `An ORC footer of ${length} bytes`);
      const at = start - fetchedFrom;
      yield at >= 0 ? fetched.subarray(at, at + length) : await file.bytes(start, start + length);
    }

    async function stripeStatistics(): Promise<Buffer[][]> {
      const bytes = await wholeContent(stored(footerOffset - metadataLength, metadataLength), compression, limits);
      const { stripes } = decoded(Metadata, bytes, "the stripes' statistics");
      return stripes.length === footer.stripes.length ? stripes.map(({ statistics }) => statistics) : [];
    }

    const footer = decoded(Footer, await wholeContent(stored(offset, footerLength), compression, limits), 'the footer');
    const kept = keptType(footer, limits);
    const root = treeOf(kept ? footer.types : renamed(footer.types, columnNames), limits);
    const stripes = stripesOf(footer, footerOffset - metadataLength);
    const { writer = Writer.JAVA, calendar } = footer;
    return {
      ...{ file, limits, footer, version, writer, writerVersion, codec, compression, root, stripeStatistics },
      // Only Java ever counted that way. C++, and so pyarrow, records no calendar.
      isJulian: calendar ? calendar === Calendar.JULIAN_GREGORIAN : writer === Writer.JAVA,
      type: kept ?? (parseSchema(avroSchemaOf(root), 'parquet') as RecordType),
      stripes,
      rows: stripes.reduce((sum, { rows }) => sum + rows, 0),
    };
  } catch (error) {
    throw located(error, { uri: file.uri, offset });
  }
}

/** It ends one byte before the file does, and that byte is its length. Only from 0.12 on has it magic bytes. */
async function postScriptOf(file: InputFile, fetched: Buffer): Promise<PostScript> {
  const bytes = fetched.subarray(-1 - (fetched.at(-1) ?? 0), -1);
  if (bytes.toString('latin1').endsWith(MAGIC)) return decoded(PostScript, bytes, 'the postscript');
  const head = await file.bytes(0, Math.min(file.size, MAGIC.length));
  if (head.toString('latin1') !== MAGIC) throw corrupt(`This is not an ORC file: it does not start with '${MAGIC}'.`);
  try {
    const postScript = PostScript.decode(bytes);
    if (postScript.magic === undefined && (postScript.version[1] ?? 11) === 11) return postScript;
  } catch {
    // The end of the file is missing, which is said below.
  }
  throw corrupt('The ORC file is cut short, or is still being written: it does not end in a postscript.');
}

function stripesOf(footer: Footer, end: number): StripeInfo[] {
  let [free, total] = [MAGIC.length, 0];
  const stripes = footer.stripes.map(
    ({ offset = 0, indexLength = 0, dataLength = 0, footerLength = 0, rows = 0 }, index) => {
      const stripe = { offset, indexLength, dataLength, footerLength, rows, index, firstRow: total };
      if (offset < free) throw damaged('two stripes overlap');
      free = offset + indexLength + dataLength + footerLength;
      total += rows;
      return stripe;
    },
  );
  if (free > end) throw damaged('a stripe runs into the footer');
  if (total !== (footer.rows ?? total)) throw damaged('the stripes do not add up to the rows of the file');
  return stripes;
}

/** Old versions of Hive kept the names of a table's columns only in the metastore. */
function renamed(types: TypeEntry[], columnNames: string[]): TypeEntry[] {
  if (!types[0]?.names.every((name) => /^_col\d+$/.test(name))) return types;
  return types.with(0, { ...types[0], names: types[0].names.map((name, index) => columnNames[index] ?? name) });
}

/** The copy is used only if it still describes the file, as tools that change columns carry metadata over. */
function keptType({ metadata, types }: Footer, limits: Limits): RecordType | undefined {
  const text = metadata.find(({ name }) => name === SCHEMA_KEY)?.value?.toString();
  if (text === undefined) return undefined;
  const encoded = (entries: TypeEntry[]) => Buffer.concat(entries.map((entry) => TypeEntry.encodeDelimited(entry)));
  try {
    const type = parseSchema(parseJson(text, limits), 'parquet');
    return type.kind === 'record' && encoded(entriesOf(type)).equals(encoded(types)) ? type : undefined;
  } catch {
    return undefined;
  }
}
