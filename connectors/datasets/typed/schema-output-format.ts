import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { Conformer } from '../../schema/conform.js';
import { inferType } from '../../schema/infer.js';
import { type Dialect, parseSchema, parseSchemaOption } from '../../schema/parse.js';
import { schemaJson } from '../../schema/serialize.js';
import type { Stored, Type } from '../../schema/types.js';
import type { RecordWriter, WriteJob, WriteOptions } from '../format.js';
import { FileOutputFormat, type OutputPart } from '../output/file-output-format.js';
import type { SchemaWriteOptions } from './options.js';

/** Writes one file of values that are known to fit its schema. */
export interface StoredWriter {
  /** True when `flush` should be awaited before the next value. */
  add(value: Stored): boolean;
  flush(): Promise<void>;
  close(): Promise<void>;
}

/** The base of formats that store a schema. It settles one for the whole job, and holds every record to it. */
export abstract class SchemaOutputFormat<Options extends SchemaWriteOptions> extends FileOutputFormat<
  unknown,
  Options
> {
  protected abstract readonly dialect: Dialect;

  /** Runs in the driver, so that what the format cannot write fails before any task. */
  protected abstract check(type: Type, job: WriteJob<Options>): void | Promise<void>;

  protected abstract openFile(part: OutputPart, type: Type, job: WriteJob<Options>): Promise<StoredWriter>;

  protected override async settle(
    job: WriteJob<Options>,
    sample: () => Promise<unknown[]>,
  ): Promise<Options & WriteOptions> {
    const limits = limitsOf(job.conf);
    const { schema, partitionBy = [] } = job.options;
    const type =
      schema === undefined ? inferType(await sample(), limits) : parseSchemaOption(schema, this.dialect, limits);
    if (type.kind === 'record') type.fields = type.fields.filter(({ name }) => ![partitionBy].flat().includes(name));
    await this.check(type, job);
    return { ...job.options, schema: schemaJson(type), inferred: schema === undefined };
  }

  protected async createWriter(part: OutputPart, job: WriteJob<Options>): Promise<RecordWriter<unknown, void>> {
    const { schema, inferred } = job.options as Options & { inferred: boolean };
    const type = parseSchema(schema, this.dialect);
    const conformer = new Conformer(type, inferred ? 'inferred' : 'given', limitsOf(job.conf));
    const file = await this.openFile(part, type, job);

    // The loop stays outside the async function, where V8 optimizes it sooner.
    function addUntilFull(batch: unknown[], from: number): number {
      for (let at = from; at < batch.length; at++) if (file.add(conformer.conform(batch[at]))) return at + 1;
      return -1;
    }

    return {
      async write(batch) {
        for (let at = addUntilFull(batch, 0); at >= 0; at = addUntilFull(batch, at)) await file.flush();
      },
      close: () => file.close(),
    };
  }
}

/** What a format calls the codec that the user asked for. `names` is keyed by the values of the `codec` option. */
export function codecNamed<Name>(format: string, names: Record<string, Name>, codec: string): Name {
  if (Object.hasOwn(names, codec)) return names[codec];
  const message = `${format} cannot be written with the codec '${codec}'. Use one of: ${Object.keys(names).join(', ')}.`;
  throw new HowdahError('INVALID_ARGUMENT', message);
}
