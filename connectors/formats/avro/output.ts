import { createHash, randomBytes } from 'node:crypto';
import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError, messageOf } from '../../base/errors.js';
import { stringifyJson } from '../../base/json/stringify.js';
import type { WriteJob } from '../../datasets/format.js';
import type { OutputPart } from '../../datasets/output/file-output-format.js';
import { codecNamed, SchemaOutputFormat, type StoredWriter } from '../../datasets/typed/schema-output-format.js';
import { nameMaker, schemaJson } from '../../schema/serialize.js';
import type { Attributes, Field, Type } from '../../schema/types.js';
import { isValidName, loadAvscType } from './avsc-internals.js';
import { Block, type Encode } from './binary.js';
import { avroCodec, CODEC_NAMES } from './codecs.js';
import { blockBytes, headerBytes, SYNC_SIZE } from './container.js';
import { encoderOf } from './encode.js';
import { rowEncoder } from './encode-columns.js';
import type { AvroWriteOptions } from './options.js';

type Job = WriteJob<AvroWriteOptions>;

/** The size at which Avro's Java library ends a block. Records that take no bytes end one by their number. */
const BLOCK_SIZE = 64_000;
const MAX_NAMED = 5;

export class AvroOutputFormat extends SchemaOutputFormat<AvroWriteOptions> {
  protected readonly dialect = 'avro';
  protected override readonly storesUnions = true;

  protected extension(): string {
    return '.avro';
  }

  /** Our own reader is lenient, so avsc judges whether others will take the schema. */
  protected async check(type: Type, job: Job): Promise<void> {
    codecOf(job);
    const renamed: string[] = [];
    const declare = (fields: Field[]) =>
      withAvroNames(fields).map(({ name, originalName }) => {
        if (originalName !== undefined) {
          renamed.push(
            `Avro allows no field named '${originalName}'. Programs other than Howdah will see it as ${name}.`,
          );
        }
        // Faulty defaults are common in real files, and no reader of a file's own schema uses them.
        return { name };
      });
    const avscType = await loadAvscType();
    try {
      avscType.forSchema(schemaJson(type, declare), { registry: Object.create(null) });
    } catch (error) {
      throw new HowdahError('INVALID_ARGUMENT', `The schema option is not valid for Avro: ${messageOf(error)}.`);
    }
    for (const warning of renamed.slice(0, MAX_NAMED)) job.warn(warning);
    if (renamed.length > MAX_NAMED) job.warn(`Avro renames ${renamed.length - MAX_NAMED} more fields in that way.`);
  }

  protected override joinsPieces(): boolean {
    return true;
  }

  protected async openFile(part: OutputPart, type: Type, job: Job): Promise<StoredWriter> {
    const codec = await avroCodec(codecOf(job), limitsOf(job.conf));
    const encode = encoderOf(type);
    // The pieces of a file must share one marker.
    const sync = part.piece
      ? createHash('sha256').update(job.jobId).digest().subarray(0, SYNC_SIZE)
      : randomBytes(SYNC_SIZE);
    const block = new Block();
    let count = 0;
    const sink = await part.create();
    if (!part.piece?.index)
      await sink.write(headerBytes(stringifyJson(schemaJson(type, withAvroNames)), codecOf(job), sync));

    function add<T>(how: Encode<T>, value: T): boolean {
      block.add(how, value);
      return ++count >= BLOCK_SIZE || block.length >= BLOCK_SIZE;
    }

    async function flush(): Promise<void> {
      if (count > 0) await sink.write(blockBytes(count, codec.compress(block.take()), sync));
      count = 0;
    }

    return {
      add: (value) => add(encode, value),
      async writeColumns({ length, columns }) {
        const encodeRow = rowEncoder(type, { layout: 'struct', length, fields: columns });
        for (let row = 0; row < length; row++) if (add(encodeRow, row)) await flush();
      },
      flush,
      async close() {
        await flush();
        await sink.close();
      },
    };
  }
}

function codecOf({ options }: Job): string {
  return codecNamed('Avro', CODEC_NAMES, options.codec ?? 'none');
}

/** A name such as `unit price` is kept in the attribute `originalName`, from which our reader restores it. */
function withAvroNames(fields: Field[]): Attributes[] {
  const newName = nameMaker(fields.map((field) => field.name));
  return fields.map(({ name, attributes: { originalName: _, ...attributes } }) =>
    isValidName(name) ? { ...attributes, name } : { ...attributes, name: newName(name), originalName: name },
  );
}
