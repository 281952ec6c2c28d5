import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { type ConvertOptions, optionsFor } from '../../datasets/conversion/options.js';
import type { FormatDescriptor } from '../../datasets/descriptor.js';
import type { OutputFormat, SaveSource, TaskAttempt } from '../../datasets/format.js';
import { formats } from '../../datasets/registry.js';
import type { TableInputFormat } from '../../datasets/table/table-input-format.js';
import { codecNamed } from '../../datasets/typed/schema-output-format.js';
import { COMPRESSIONS } from '../../formats/parquet/codecs.js';
import { typeOfText } from '../../schema/serialize.js';
import type { RecordType } from '../../schema/types.js';
import { recordPlanOf } from '../row-batches.js';
import { refuseOlderPartitioning } from './conflicts.js';
import type { Change, DataFile, Draft, Intent, LiveFile, PartitionField, Snapshot, Transform } from './contract.js';
import { refuseUsedFolder } from './data-folder.js';
import { DataWriter } from './data-writer.js';
import type { IngestionPlan } from './ingestion.js';
import { type LakeJob, operationOf, operationOn, writesToExisting } from './intent.js';
import { type LakePlan, layoutOf } from './layout.js';
import { asTableFile, type FileSplits, keyRangeTest, type MergePlan, MergeReader, mergeKeysOf } from './merge.js';
import { earlierRead } from './reads.js';
import { recordTypeOf } from './schema.js';
import { Transaction } from './transaction.js';

/** By the plan that `setUp` gave, which the driver hands back as the same object. */
const transactions = new WeakMap<LakePlan, Transaction>();
const transactionOf = (plan: LakePlan) => transactions.get(plan) as Transaction;

/**
 * The base of tables that are Parquet files and a log. A format loads a version, says how the table will look, and tries
 * one commit. Modes, schemas, data files, conflicts, merges and ingestion are dealt with here.
 */
export abstract class LakeOutputFormat<Options = object>
  implements OutputFormat<unknown, Options, LakePlan, DataFile[]>
{
  /** The name under which the format is registered. */
  protected abstract readonly name: string;
  /** Reads the table's files for a merge. Its jobs have the save's `path`, and none of its options. */
  protected abstract readonly input: TableInputFormat<object, unknown>;

  /** The newest version, or undefined if there is no table. */
  abstract load(job: LakeJob<Options>): Promise<Snapshot | undefined>;

  /**
   * Refuses what the format cannot uphold, and a `partitionBy` that differs from the table's. It writes nothing. It is
   * asked again after a rival's commit, and must then give new columns the same names and ids if it can.
   */
  abstract draft(job: LakeJob<Options>, base: Snapshot | undefined, intent: Intent): Promise<Draft>;

  /**
   * Commits on top of exactly `base`. False means that a rival was first, and that this commit can never appear. After
   * an error it may have happened, so nothing is tried again or removed.
   */
  abstract tryCommit(
    job: LakeJob<Options>,
    base: Snapshot | undefined,
    draft: Draft,
    change: Change<LiveFile>,
  ): Promise<boolean>;

  /** Runs before the first data file of a new table is written. */
  protected prepare?(job: LakeJob<Options>, draft: Draft): Promise<void>;

  /** Runs in a task: how a partition's value comes from its column's, which is not null. */
  protected transformOf?(field: PartitionField, job: LakeJob<Options>): Transform | undefined;

  async typeOfTable(job: LakeJob<Options>): Promise<RecordType | undefined> {
    return (await this.load(job))?.type;
  }

  async setUp(job: LakeJob<Options>, source: SaveSource<unknown>): Promise<LakePlan | 'skip'> {
    const { codec = 'snappy', mergeOn, mergeSchema, ingestion } = job.options;
    const asked = operationOf(job);
    codecNamed('A table', COMPRESSIONS, codec);
    const base = await this.load(job);
    if (base && !writesToExisting(job, base.location)) return 'skip';
    const recordType = await recordTypeOf(job, base?.type, () => source.sample());
    if (!recordType) {
      if (ingestion) return 'skip';
      throw new HowdahError('INVALID_ARGUMENT', 'With no records, a new table needs the option `schema`.');
    }
    const wanted = {
      operation: asked,
      type: base && !mergeSchema ? base.type : recordType,
      ingests: Boolean(ingestion),
    };
    const draft = await this.draft(job, base, wanted);
    const operation = operationOn(draft, asked, job);
    if (operation === 'merge') mergeKeysOf(mergeOn, draft.type);
    if (base && operation === 'overwritePartitions') await refuseOlderPartitioning(base);
    if (!base) {
      await refuseUsedFolder(draft.location, this.name, job).catch(async (error) => {
        // A rival may have made the table since it was looked for. The commit deals with that.
        if (!(await this.load(job))) throw error;
      });
      await this.prepare?.(job, draft);
    }
    const plan: LakePlan = { ...layoutOf(draft), ...recordPlanOf(recordType, job.options) };
    const earlier = base && operation !== 'append' ? await earlierRead(job.conf, base, source.inputs) : undefined;
    transactions.set(plan, new Transaction(this, base, { ...wanted, operation }, draft, earlier));
    return plan;
  }

  open(job: LakeJob<Options>, _task: TaskAttempt | undefined, plan: LakePlan): DataWriter {
    return new DataWriter(job, plan, (field) => this.transformOf?.(field, job));
  }

  commit(job: LakeJob<Options>, receipts: DataFile[][], plan: LakePlan): Promise<void> {
    return transactionOf(plan).commit(job, receipts.flat());
  }

  abort(job: LakeJob<Options>, plan: LakePlan): Promise<void> {
    return transactionOf(plan).abort(job);
  }

  /** Runs in the driver, between the tasks and the commit. Undefined unless the save is a merge. */
  async planMerge(job: LakeJob<Options>, receipts: DataFile[][], plan: LakePlan): Promise<MergePlan | undefined> {
    const transaction = transactionOf(plan);
    const { base, draft, intent } = transaction;
    if (intent.operation !== 'merge') return undefined;
    const written = receipts.flat();
    const reader = this.mergeReader(job, plan);
    const covers = keyRangeTest(written, draft, reader.keys);
    const candidates = (await base?.files([]))?.filter(covers) ?? [];
    const added = await reader.splitsOf(written.map((file) => asTableFile(file, draft)));
    const rows = written.reduce((sum, file) => sum + file.rows, 0);
    return {
      added,
      candidates: await reader.splitsOf(candidates),
      filter: await (candidates.length > 0 ? reader.filterOf(added, rows) : reader.filterOf([], 0)),
      finish(results) {
        const rewritten = new Set(results.map(([index]) => candidates[index].key));
        transaction.merged = {
          scope: { covers, rewritten },
          kept: results.flatMap(([, files]) => files as DataFile[]),
        };
      },
    };
  }

  mergeReader(job: LakeJob<Options>, plan: LakePlan): MergeReader {
    return new MergeReader(this.input, typeOfText(plan.type) as RecordType, [job.options.mergeOn ?? []].flat(), job);
  }

  /** Runs in a task: writes a file's rows again, without those that have a bit in `replaced`. */
  async rewrite(job: LakeJob<Options>, plan: LakePlan, file: FileSplits, replaced: Uint8Array): Promise<DataFile[]> {
    const writer = this.open(job, undefined, plan);
    try {
      await this.mergeReader(job, plan).copy(file, replaced, writer);
      return await writer.close();
    } catch (error) {
      await writer.abort();
      throw error;
    }
  }

  /** The files of the sources that the table at `path` has not had, and which of the options are for its writer. */
  async planIngestion(
    sources: (string | string[])[],
    path: string,
    given: ConvertOptions,
    io: IoContext,
  ): Promise<IngestionPlan & { format: FormatDescriptor; writeOptions: object }> {
    const format = formats.get(this.name);
    const writeOptions = { types: given.types, ...optionsFor(format, 'write', given), ...given.writeOptions };
    const table = await this.load({ ...io, path, options: writeOptions, jobId: '' } as LakeJob<Options>);
    const { newFilesOf } = await import('./ingestion.js');
    return { ...(await newFilesOf(sources, given, table, io)), format, writeOptions };
  }
}
