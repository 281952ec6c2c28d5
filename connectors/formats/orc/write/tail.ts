import { stringifyJson } from '../../../base/json/stringify.js';
import { schemaJson } from '../../../schema/serialize.js';
import { BLOCK_SIZE, CODEC_NAMES, type Compression, compressed } from '../compression.js';
import { SCHEMA_KEY } from '../from-avro.js';
import { Calendar, ColumnStatistics, Footer, MAGIC, Metadata, PostScript, SOFTWARE } from '../messages.js';
import { nodesOf } from '../tree.js';
import type { FilePlan } from './file.js';
import { merged, type Summary, statisticsOf } from './statistics.js';
import { ROW_INDEX_STRIDE, type WrittenStripe } from './stripe.js';

/** Howdah has no registered code as a writer, so readers take it for Java's. This version of that has no known fault. */
const WRITER_VERSION = 9;

/** All that follows the last stripe, which ends at `end`. */
export function tailOf(plan: FilePlan, compression: Compression, stripes: WrittenStripe[], end: number): Buffer {
  const nodes = nodesOf(plan.root);
  const encoded = (summaries: Summary[]) =>
    nodes.map((node) => ColumnStatistics.encode(statisticsOf(summaries[node.id], node)));
  const metadata = Metadata.encode({ stripes: stripes.map(({ summaries }) => ({ statistics: encoded(summaries) })) });
  const footer = Footer.encode({
    headerLength: MAGIC.length,
    contentLength: end,
    stripes,
    types: plan.types,
    metadata: [{ name: SCHEMA_KEY, value: Buffer.from(stringifyJson(schemaJson(plan.row))) }],
    rows: stripes.reduce((sum, { rows }) => sum + rows, 0),
    statistics: encoded(nodes.map(({ id }) => merged(stripes.map(({ summaries }) => summaries[id])))),
    rowIndexStride: ROW_INDEX_STRIDE,
    calendar: Calendar.PROLEPTIC_GREGORIAN,
    softwareVersion: SOFTWARE,
  });
  const stored = [metadata, footer].map((bytes) => compressed(bytes, compression));
  const postScript = PostScript.encode({
    footerLength: stored[1].length,
    compression: CODEC_NAMES.indexOf(plan.codec),
    blockSize: BLOCK_SIZE,
    version: [0, 12],
    metadataLength: stored[0].length,
    writerVersion: WRITER_VERSION,
    magic: MAGIC,
  });
  return Buffer.concat([...stored, postScript, Buffer.of(postScript.length)]);
}
