import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import type { ByteSink } from '../../stores/file-system.js';
import type { SavePlan } from '../commit/begin.js';
import type { StagedFile } from '../commit/journal.js';
import type { OutputFormat, Pieces, RecordWriter, SaveSource, TaskAttempt, WriteJob, WriteOptions } from '../format.js';
import type { FileWriteOptions } from '../options.js';
import { AttemptFiles } from './attempt-files.js';
import { drainInto } from './drain.js';

/** One part of the output. The writer closes its sinks; they are aborted for it on failure. */
export interface OutputPart {
  /** With `child`, the part is a folder and the sink is a file in it. */
  create(child?: string): Promise<ByteSink>;
  /**
   * @internal Set when the sink takes only a piece of a file. Piece 0 starts with the file's header, and none has its
   * footer. What the writer's `close` returns, as plain data, goes to `footerOf`. A piece may have no records.
   */
  piece?: { index: number };
}

/** @internal */
export interface WrittenPiece {
  /** Where it starts in the file. */
  offset: number;
  receipt: unknown;
}

interface State<Options> {
  /** As `settle` left them. */
  options: Options & WriteOptions;
  plan: SavePlan;
  partitionNames: string[];
}

const saving = () => import('../commit/save.js');
const openSave = async (plan: SavePlan, io: IoContext) => (await saving()).Save.open(plan, io);
const partitioning = () => import('./partition-writer.js');

/**
 * The base of formats that write files. It deals with modes, part names, partition folders and committing.
 *
 * @example
 * class Bytes extends FileOutputFormat<number> {
 *   protected extension() {
 *     return '.bin';
 *   }
 *   protected async createWriter(part: OutputPart) {
 *     const sink = await part.create();
 *     return { write: (batch: number[]) => sink.write(Uint8Array.from(batch)), close: () => sink.close() };
 *   }
 * }
 * await numbers.saveAsHadoopFile('bytes', new Bytes());
 */
export abstract class FileOutputFormat<T, Options = object> implements OutputFormat<T, Options> {
  /** Whether each part is a folder of files. With `singleFile`, the target is then that one folder. */
  protected readonly writesFolders: boolean = false;

  /** What ends a part's name, such as `.csv.gz`. */
  protected abstract extension(options: Options & WriteOptions): string;

  /** Runs in the driver: checks the options and infers what they leave out. The result must be plain data. */
  protected async settle(job: WriteJob<Options>, _sample: () => Promise<T[]>): Promise<Options & WriteOptions> {
    return job.options;
  }

  /** Runs in a task, with the settled options: once, or with `partitionBy` once for each file. */
  protected abstract createWriter(part: OutputPart, job: WriteJob<Options>): Promise<RecordWriter<T>>;

  /** @internal Whether a file with these settled options can be encoded in pieces: see `OutputPart.piece`. */
  protected joinsPieces?(options: Options & WriteOptions): boolean;

  /** @internal Runs in the driver: what follows the last piece. `end` is the length of all the pieces. */
  protected footerOf?(pieces: WrittenPiece[], end: number, job: WriteJob<Options>): Uint8Array | Promise<Uint8Array>;

  async setUp(job: WriteJob<Options>, source: SaveSource<T>): Promise<unknown> {
    const { partitionBy, singleFile, mode } = job.options as FileWriteOptions;
    const partitionNames = partitionBy === undefined ? [] : (await partitioning()).partitionNames(partitionBy);
    if (partitionNames.length > 0 && singleFile) {
      throw new HowdahError('INVALID_ARGUMENT', 'partitionBy writes a folder, so it cannot go with singleFile.');
    }
    if (singleFile && mode === 'append') {
      throw new HowdahError('UNSUPPORTED', 'An append adds parts to a folder, so it cannot go with singleFile.');
    }
    const { planSave, register } = await saving();
    const plan = await planSave(job, source.inputs, Boolean(singleFile) && !this.writesFolders);
    if (!plan) return 'skip';
    const options = await this.settle(job, async () => {
      const sample = await source.sample();
      if (partitionNames.length === 0) return sample;
      const { takeApart } = await partitioning();
      return sample.map((record) => takeApart(record, partitionNames).rest as T);
    });
    // An unknown codec should fail here, not in every task.
    this.extension(options);
    await register(plan, job);
    return { options, plan, partitionNames } satisfies State<Options>;
  }

  async open(job: WriteJob<Options>, task: TaskAttempt, state: unknown): Promise<RecordWriter<T>> {
    const { options, plan, partitionNames } = state as State<Options>;
    const files = new AttemptFiles(await openSave(plan, job), task, job.metrics);
    const createPart = (folder: string, serial: number) => {
      const number = padded(plan.firstPart + task.partition);
      const name = `part-${number}${plan.tag}${serial > 0 ? `-c${padded(serial)}` : ''}${this.extension(options)}`;
      const part = job.options.singleFile ? '' : folder ? `${folder}/${name}` : name;
      const create = async (child?: string) => files.create(fileName(part, child, plan.isFile));
      return this.createWriter({ create }, { ...job, options }) as Promise<RecordWriter<T, void>>;
    };
    return files.writeWith(async () =>
      partitionNames.length > 0
        ? new (await partitioning()).PartitionWriter(partitionNames, job, createPart)
        : createPart('', 0),
    );
  }

  /** @internal */
  pieces(given: WriteJob<Options>, state: unknown): Pieces<T, unknown> | undefined {
    const { options, plan } = state as State<Options>;
    if (!options.singleFile || !this.joinsPieces?.(options)) return undefined;
    const job = { ...given, options };
    return {
      open: (sink, index) => this.createWriter({ create: async () => sink, piece: { index } }, job),
      join: async (pieces) => {
        // The tasks have counted the bytes.
        const files = new AttemptFiles(await openSave(plan, job), { partition: 0, attempt: 0 }, { ...job.metrics });
        const writer = await files.writeWith<Uint8Array>(async () => {
          const sink = await files.create('');
          return {
            write: ([chunk]) => sink.write(sink.keepsNothing ? chunk : Buffer.from(chunk)),
            close: () => sink.close(),
          };
        });
        return drainInto(writer, this.#joined(pieces, job));
      },
    };
  }

  async *#joined(
    pieces: Parameters<Pieces<T, unknown>['join']>[0],
    job: WriteJob<Options>,
  ): AsyncGenerator<Uint8Array[]> {
    const written: WrittenPiece[] = [];
    let offset = 0;
    for await (const { bytes, receipt } of pieces) {
      written.push({ offset, receipt });
      for await (const chunk of bytes) {
        offset += chunk.length;
        yield [chunk];
      }
    }
    if (this.footerOf) yield [await this.footerOf(written, offset, job)];
  }

  async commit(job: WriteJob<Options>, receipts: unknown[], state: unknown): Promise<void> {
    const { plan } = state as State<Options>;
    const { singleFile } = job.options;
    let files = (receipts as StagedFile[][]).flat();
    if (singleFile && receipts.length === 0) {
      const writer = await this.open(job, { partition: 0, attempt: 0 }, state);
      files = (await drainInto(writer, (async function* () {})())) as StagedFile[];
    }
    if (singleFile && (receipts.length > 1 || files.length === 0)) {
      throw new HowdahError(
        'INVALID_ARGUMENT',
        `singleFile needs one partition to write one file, not ${receipts.length}.`,
      );
    }
    await (await openSave(plan, job)).commit(files);
  }

  /** Writes one stream of this format to any sink, such as standard output, with nothing to commit. */
  async openSink(sink: ByteSink, job: WriteJob<Options>, sample: T[]): Promise<RecordWriter<T, void>> {
    const options = await this.settle(job, async () => sample);
    const create = async (child?: string) => {
      if (child !== undefined) throw notOneFile();
      return sink;
    };
    return this.createWriter({ create }, { ...job, options }) as Promise<RecordWriter<T, void>>;
  }

  async abort(job: WriteJob<Options>, state: unknown): Promise<void> {
    await (await openSave((state as State<Options>).plan, job)).end();
  }
}

function padded(number: number): string {
  return String(number).padStart(5, '0');
}

function fileName(part: string, child: string | undefined, isFile: boolean): string {
  if (child === undefined) return part;
  if (isFile) throw notOneFile();
  if (/^\.{0,2}$|\//.test(child)) throw new HowdahError('INVALID_ARGUMENT', `'${child}' cannot name a file in a part.`);
  return part === '' ? child : `${part}/${child}`;
}

function notOneFile(): HowdahError {
  return new HowdahError('INVALID_ARGUMENT', 'This format writes folders, so it cannot write one file or a stream.');
}
