import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError, hasCode, messageOf } from '../../base/errors.js';
import { Memo } from '../../base/memo.js';
import { castBatch } from '../../schema/columns/cast.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { Conformer } from '../../schema/conform.js';
import { inferType } from '../../schema/infer.js';
import type { Leniency } from '../../schema/leniency.js';
import { misfit } from '../../schema/misfit.js';
import type { Dialect } from '../../schema/parse.js';
import { schemaJson, textOfType, typeOfText } from '../../schema/serialize.js';
import type { Stored, Type } from '../../schema/types.js';
import type { RecordWriter, WriteJob, WriteOptions } from '../format.js';
import { writeColumnsTo } from '../output/drain.js';
import { FileOutputFormat, type OutputPart } from '../output/file-output-format.js';
import { fileTypeOf, takesAsColumns, warnOfPitfalls } from './file-type.js';
import type { SchemaWriteOptions, WritePlan } from './options.js';

/** Writes one file of values that are known to fit its schema. */
export interface StoredWriter {
  /** True when `flush` should be awaited before the next value. */
  add(value: Stored): boolean;
  flush(): Promise<void>;
  /** Takes a batch of exactly the file's type. */
  writeColumns?(batch: ColumnBatch): Promise<void>;
  /** What it gives is the writer's receipt. */
  close(): Promise<unknown>;
}

interface Settled {
  /** As text, with its marks. */
  fileType: string;
  leniency: Leniency;
}

/** The base of formats that store a schema. It settles one for the whole job, and holds every record to it. */
export abstract class SchemaOutputFormat<Options extends SchemaWriteOptions> extends FileOutputFormat<
  unknown,
  Options
> {
  protected abstract readonly dialect: Dialect;
  /** Whether other tools read a union as one. */
  protected readonly storesUnions: boolean = false;

  /** Runs in the driver, so that what the format cannot write fails before any task. */
  protected abstract check(type: Type, job: WriteJob<Options>): void | Promise<void>;

  protected abstract openFile(part: OutputPart, type: Type, job: WriteJob<Options>): Promise<StoredWriter>;

  protected override async settle(
    job: WriteJob<Options>,
    sample: () => Promise<unknown[]>,
  ): Promise<Options & WriteOptions> {
    const type = await fileTypeOf(job, this.dialect, sample);
    await this.check(type, job);
    warnOfPitfalls(type, this.storesUnions, job.warn);
    const { schema, isTyped } = job.options as Options & WritePlan;
    const leniency = schema === undefined ? 'inferred' : isTyped ? 'typed' : 'given';
    return {
      ...job.options,
      schema: schemaJson(type),
      ...({ fileType: textOfType(type), leniency } satisfies Settled),
    };
  }

  /** The type of the files, in a job whose options are settled. */
  protected fileType({ options }: WriteJob<Options>): Type {
    return typeOfText((options as Options & Settled).fileType, this.dialect);
  }

  protected async createWriter(part: OutputPart, job: WriteJob<Options>): Promise<RecordWriter<unknown>> {
    const { leniency } = job.options as Options & Settled;
    const limits = limitsOf(job.conf);
    const type = this.fileType(job);
    const conformer = new Conformer(type, leniency, limits, job.warn);
    const file = await this.openFile(part, type, job);

    // The loop stays outside the async function, where V8 optimizes it sooner.
    function addUntilFull(batch: unknown[], from: number): number {
      for (let at = from; at < batch.length; at++) if (file.add(conformer.conform(batch[at]))) return at + 1;
      return -1;
    }

    async function write(batch: unknown[]): Promise<void> {
      try {
        for (let at = addUntilFull(batch, 0); at >= 0; at = addUntilFull(batch, at)) await file.flush();
      } catch (error) {
        if (leniency !== 'inferred' || !hasCode(error, 'TYPE_MISMATCH')) throw error;
        throw misfit(messageOf(error), inferType(batch, limits));
      }
    }

    const close = () => file.close();
    if (!file.writeColumns || type.kind !== 'record') return { write, close };
    const isHeld = new Memo<Type, boolean>(16);
    return {
      write,
      close,
      async writeColumns(batch) {
        if (batch.encoded) return file.writeColumns?.(batch);
        if (!isHeld.get(batch.type, (own) => takesAsColumns(type, own))) return writeColumnsTo({ write, close }, batch);
        return file.writeColumns?.(castBatch(batch, type));
      },
    };
  }
}

/** What a format calls the codec that the user asked for. `names` is keyed by the values of the `codec` option. */
export function codecNamed<Name>(format: string, names: Record<string, Name>, codec: string): Name {
  if (Object.hasOwn(names, codec)) return names[codec];
  const message = `${format} cannot be written with the codec '${codec}'. Use one of: ${Object.keys(names).join(', ')}.`;
  throw new HowdahError('INVALID_ARGUMENT', message);
}
