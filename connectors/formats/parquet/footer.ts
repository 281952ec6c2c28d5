import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { corrupt, HowdahError, located } from '../../base/errors.js';
import { parseJson } from '../../base/json/parse.js';
import { parseSchema } from '../../schema/parse.js';
import type { RecordType } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import { damaged } from './bytes.js';
import { elementsOf } from './from-avro.js';
import { layoutOf, type Node } from './layout.js';
import { type Chunk, Element, Footer, MAGIC, RowGroup } from './metadata.js';
import { avroSchemaOf } from './to-avro.js';

/** The footer's copy of the Avro schema, which keeps what Parquet's cannot: unions, enums, defaults and documentation. */
export const SCHEMA_KEY = 'howdah.schema';

/** The footer's length, and the magic bytes. */
const TRAILER_SIZE = 8;
/** Most footers are smaller, so one request fetches them. */
const TAIL_SIZE = 16 * 1024;
/** A footer of up to so many column chunks is kept decoded, which takes under 2 KiB for each. */
const MAX_DECODED = 1000;
const USUAL_PAGE = 1 << 20;

export interface ParquetFile {
  footer: Footer;
  layout: Node;
  type: RecordType;
  groups: Group[];
  rows: number;
  /** Where the footer starts. */
  end: number;
}

export interface Group {
  rows: number;
  /** The number of its first row in the file. */
  firstRow: number;
  /** In a large footer, they are decoded on each call. */
  chunks(): Chunk[];
  /** The size of one page of each column together, which a reader of them all holds. */
  pageBytes: number;
  /** Where it is in the file. It has at least one byte. */
  start: number;
  end: number;
}

/** Planning looks at a file more than once, and so does a thread that has several of its splits. */
let last: WeakRef<{ bytes: Buffer } & Pick<ParquetFile, 'footer' | 'groups' | 'end'>> | undefined;

/** Reads the footer, and checks it against itself and the size of the file. */
export async function readFooter(
  file: InputFile,
  limits: Limits,
  warn?: (problem: string) => void,
): Promise<ParquetFile> {
  let offset = Math.max(0, file.size - TRAILER_SIZE);
  try {
    const tail = await file.bytes(Math.max(0, file.size - TAIL_SIZE), file.size);
    if (tail.subarray(-4).toString() === 'PARE') throw encrypted();
    if (file.size < MAGIC.length + TRAILER_SIZE || !MAGIC.equals(tail.subarray(-4))) {
      const isParquet = MAGIC.equals(await file.bytes(0, Math.min(file.size, MAGIC.length)));
      const problem = isParquet ? 'The Parquet file is cut short' : 'This is not a Parquet file';
      throw corrupt(`${problem}: it does not end in 'PAR1'.`);
    }
    const length = tail.readUInt32LE(tail.length - TRAILER_SIZE);
    if (length > offset - MAGIC.length) throw damaged('The footer is longer than the file.');
    if (length > limits.block) throw limitExceeded(limits, 'block', `A Parquet footer of ${length} bytes`);
    offset -= length;
    const isFetched = length + TRAILER_SIZE <= tail.length;
    const bytes = isFetched
      ? tail.subarray(-length - TRAILER_SIZE, -TRAILER_SIZE)
      : await file.bytes(offset, offset + length);

    const known = last?.deref();
    const isKnown = known?.end === offset && known.bytes.equals(bytes);
    const footer = isKnown ? known.footer : Footer.decode(bytes);
    const layout = layoutOf(footer.schema, limits, warn);
    const groups = isKnown ? known.groups : groupsOf(footer, layout, offset);
    const rows = groups.reduce((sum, group) => sum + group.rows, 0);
    // Old writers left the total at 0.
    if (rows !== footer.rows && footer.rows !== 0)
      throw damaged('The row groups do not add up to the rows of the file.');
    if (!isKnown) last = new WeakRef({ bytes, end: offset, footer, groups });
    const type = keptType(footer, limits) ?? (parseSchema(avroSchemaOf(layout), 'parquet') as RecordType);
    return { footer, layout, type, groups, rows, end: offset };
  } catch (error) {
    throw located(error, { uri: file.uri, offset });
  }
}

/** Those that have rows. */
function groupsOf({ rowGroups }: Footer, layout: Node, footerOffset: number): Group[] {
  const isSmall = rowGroups.length * layout.leaves.length <= MAX_DECODED;
  let next = 0;
  const all = rowGroups.map((bytes) => {
    const group = RowGroup.decode(bytes);
    let [start, end, pageBytes] = [footerOffset, 0, 0];
    const decoded = chunksOf(group, layout, footerOffset);
    for (const chunk of decoded) {
      start = Math.min(start, startOf(chunk));
      end = Math.max(end, startOf(chunk) + chunk.compressedSize);
      pageBytes += Math.min(chunk.uncompressedSize, USUAL_PAGE);
    }
    const kept = isSmall ? decoded : undefined;
    const chunks = () => kept ?? RowGroup.decode(bytes).columns.map(({ chunk }) => chunk as Chunk);
    const firstRow = next;
    next += group.rows;
    return { rows: group.rows, firstRow, chunks, pageBytes, start, end: Math.max(end, start + 1) };
  });
  return all.filter(({ rows }) => rows > 0);
}

/** Some writers give a dictionary offset of 0 when there is no dictionary. */
export function startOf({ dictionaryOffset, dataOffset }: Chunk): number {
  return dictionaryOffset && dictionaryOffset < dataOffset ? dictionaryOffset : dataOffset;
}

function chunksOf({ columns, rows }: RowGroup, layout: Node, footerOffset: number): Chunk[] {
  if (columns.length !== layout.leaves.length) throw damaged('A row group has other columns than the schema.');
  return columns.map(({ chunk, otherFile, encryption }, index) => {
    if (encryption) throw encrypted();
    if (otherFile)
      throw new HowdahError('UNSUPPORTED', 'This Parquet file only summarises others. Read those instead.');
    const { element, path, repetition } = layout.leaves[index];
    const isSound =
      chunk !== undefined &&
      chunk.type === element.type &&
      chunk.path.join() === path.join() &&
      (repetition > 0 ? chunk.values >= rows : chunk.values === rows) &&
      startOf(chunk) + chunk.compressedSize <= footerOffset;
    if (!isSound) throw damaged(`The metadata of the column '${path.join('.')}' does not fit the file.`);
    return chunk;
  });
}

/** The copy is used only if it still describes the file, as tools that change columns carry metadata over. */
function keptType({ metadata, schema }: Footer, limits: Limits): RecordType | undefined {
  const text = metadata?.find(({ key }) => key === SCHEMA_KEY)?.value;
  if (text === undefined) return undefined;
  try {
    const type = parseSchema(parseJson(text, limits), 'parquet');
    if (type.kind !== 'record') return undefined;
    // Files of the first release have no field ids, whatever their schema says.
    const hasIds = schema.some((element) => element.fieldId !== undefined);
    const elements = elementsOf(type).map((element) => (hasIds ? element : { ...element, fieldId: undefined }));
    return isSameSchema(elements, schema) ? type : undefined;
  } catch {
    return undefined;
  }
}

export function isSameSchema(a: Element[], b: Element[]): boolean {
  return a.length === b.length && a.every((element, at) => Element.encode(element).equals(Element.encode(b[at])));
}

function encrypted(): HowdahError {
  return new HowdahError(
    'UNSUPPORTED',
    'Encrypted Parquet files cannot be read. Have the file written without encryption.',
  );
}
