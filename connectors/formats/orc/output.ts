import { parseBytes } from '../../base/conf/conf.js';
import { limitsOf } from '../../base/conf/limits.js';
import type { WriteJob } from '../../datasets/format.js';
import type { OutputPart, WrittenPiece } from '../../datasets/output/file-output-format.js';
import { rowOf } from '../../datasets/output/row-type.js';
import { codecNamed, SchemaOutputFormat, type StoredWriter } from '../../datasets/typed/schema-output-format.js';
import type { Type } from '../../schema/types.js';
import { type CodecName, compressionOf } from './compression.js';
import { entriesOf } from './from-avro.js';
import { MAGIC } from './messages.js';
import type { OrcWriteOptions } from './options.js';
import { treeOf } from './tree.js';
import { type FilePlan, FileWriter } from './write/file.js';
import type { WrittenStripe } from './write/stripe.js';
import { tailOf } from './write/tail.js';

type Job = WriteJob<OrcWriteOptions>;

/** By the values of the option `codec`. */
const CODECS: Record<string, CodecName> = {
  snappy: 'snappy',
  zlib: 'zlib',
  deflate: 'zlib',
  gzip: 'zlib',
  zstd: 'zstd',
  lz4: 'lz4',
  none: 'none',
};

export class OrcOutputFormat extends SchemaOutputFormat<OrcWriteOptions> {
  protected readonly dialect = 'parquet';

  protected extension(): string {
    return '.orc';
  }

  protected check(type: Type, job: Job): void {
    planOf(type, job);
  }

  /** The receipt of a piece is its stripes, with offsets from its start. */
  protected async openFile(part: OutputPart, type: Type, job: Job): Promise<StoredWriter> {
    const plan = planOf(type, job);
    const compression = await compressionOf(plan.codec, limitsOf(job.conf));
    const sink = await part.create();
    const header = part.piece?.index ? '' : MAGIC;
    if (header) await sink.write(Buffer.from(header));
    const writer = new FileWriter(plan, compression, sink, header.length);
    return {
      add: plan.row === type ? (row) => writer.add(row) : (value) => writer.add([value]),
      flush: () => writer.flush(),
      writeColumns: (batch) => writer.writeColumns(batch),
      async close() {
        await writer.finish();
        if (!part.piece) await sink.write(tailOf(plan, compression, writer.stripes, writer.offset));
        await sink.close();
        return part.piece && writer.stripes;
      },
    };
  }

  protected override joinsPieces(): boolean {
    return true;
  }

  protected override async footerOf(pieces: WrittenPiece[], end: number, job: Job): Promise<Uint8Array> {
    const plan = planOf(this.fileType(job), job);
    const stripes = pieces.flatMap(({ offset, receipt }) =>
      (receipt as WrittenStripe[]).map((stripe) => ({ ...stripe, offset: offset + stripe.offset })),
    );
    return tailOf(plan, await compressionOf(plan.codec, limitsOf(job.conf)), stripes, end);
  }
}

function planOf(type: Type, { options, conf, warn }: Job): FilePlan {
  const row = rowOf(type);
  const types = entriesOf(row);
  return {
    row,
    types,
    warn,
    root: treeOf(types, limitsOf(conf)),
    codec: codecNamed('ORC', CODECS, options.codec ?? 'snappy'),
    // With partitionBy, a task has many files open.
    stripeSize: parseBytes(options.stripeSize ?? (options.partitionBy ? '16m' : '64m'), 'stripeSize'),
  };
}
