import { mapConcurrently } from '../../base/async/concurrency.js';
import type { HowdahError } from '../../base/errors.js';
import { Memo } from '../../base/memo.js';
import { asString, mergeTypes } from '../../schema/merge.js';
import { withOverrides } from '../../schema/overrides.js';
import type { Dialect } from '../../schema/parse.js';
import { columnAt, fieldOf, project } from '../../schema/project.js';
import { schemaJson, textOfType, typeOfText } from '../../schema/serialize.js';
import type { Type } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import { PARALLEL_CALLS } from '../../stores/paths/entry.js';
import type { ReadJob, SourceDescription, Split } from '../format.js';
import { DATA_FAULTS } from '../input/bad-records.js';
import { blame, FileSource } from '../input/file-source.js';
import { FormCheck, type FormReport } from '../input/form-check.js';
import { folderFieldsOf, type Listed } from '../input/inputs.js';
import type { ByteRange } from '../input/splits.js';
import { tableFormatFor } from '../input/table-folders.js';
import { inputFormats, loadFormat } from '../registry.js';
import { namesIn, reportUnknown, unknownNames } from './column-names.js';
import { type DatasetSchema, schemaOfDataset, summaryOf } from './dataset-schema.js';
import { distinctFiles, mergeFiles, type TypedFile, type Typing } from './dataset-type.js';
import { formsOf } from './field-forms.js';
import type { ReadPlan, SchemaReadOptions } from './options.js';
import { folderFilterOf, type Request, requestOf } from './request.js';
import { FileScan, requested, type Scan, withFolderFields } from './scan.js';

export interface FileDescription extends Omit<SourceDescription, 'types'> {
  /** Of the whole file, without its folders' fields. For text it is inferred from a sample; absent if that has no fields. */
  type?: Type;
  /** The fields that are known to be null in every row. */
  nullColumns?: string[];
  /** What the file says beside its type, and a copy of it may say too. */
  metadata?: Record<string, string>;
  /** Warnings of what a conversion cannot keep. */
  losses?: string[];
}

export interface TypedSplit extends Split {
  /** The text of the dataset's merged type, where reading needs that. */
  schema?: string;
  /** The format that made this split and reads it, where the path was a table's folder. */
  table?: string;
  /** Without `schema`, the fields of a few files, so that a task can warn as soon as it opens one that differs. */
  forms?: FormReport;
}

export type DescribedFile = FileDescription & TypedFile;

/** A plain read opens no more files than this to plan. */
const LOOKED_AT = 4;

/** What the driver does for a format with fields: lists the files that `where` leaves, and finds their one type. */
export abstract class SchemaSource<Options extends SchemaReadOptions> extends FileSource<Options> {
  protected readonly typing: Typing = 'stored';
  /** Whether types such as INT96, which Avro lacks, are the format's own. */
  protected readonly dialect: Dialect = 'parquet';
  readonly #types = new Memo<string, Type>(64);

  /** Runs in the driver, on a whole file that is not empty. */
  protected abstract describeFile(file: InputFile, job: ReadJob<Options>): Promise<FileDescription>;

  /** For text: whether records have inferred types, which must then be the same in all files. See `Scan.type`. */
  protected infersTypes(_job: ReadJob<Options>): boolean {
    return false;
  }

  /** Runs in the driver: the parts of a file that are worth a task each. Undefined leaves it to `splitStarts`. */
  protected splitRanges?(
    file: InputFile,
    splitSize: number,
    job: ReadJob<Options>,
    scan: Scan,
  ): Promise<ByteRange[] | undefined>;

  override async getSplits(job: ReadJob<Options>): Promise<Split[]> {
    const request = requestOf(job);
    const { mergeSchema, datasetType, inferredType } = job.options as Options & ReadPlan;
    const files = await this.#listOrTable(job, request);
    if (typeof files === 'string') {
      const splits = await (await loadFormat(inputFormats, files)).getSplits(job);
      return splits.map((split): TypedSplit => ({ ...split, table: files }));
    }
    const isSettled = datasetType !== undefined && (this.typing === 'stored' || request.clauses.length === 0);
    const plan: TypedSplit = {};
    if (!isSettled && (mergeSchema || this.infersTypes(job))) {
      const type = this.#merged(await this.#describeAll(files, job), files, job, request);
      plan.schema = type && textOfType(inferredType ? mergeTypes(type, this.typeOfText(inferredType), asString) : type);
    } else if (!isSettled) {
      await this.#checkNames(files, job, request);
      if (this.typing === 'stored' && files.length > 1) plan.forms = await this.#someForms(files, job, request);
    }
    const splits = await this.splitsOf(files, job);
    return plan.schema || plan.forms ? splits.map((split) => ({ ...split, ...plan })) : splits;
  }

  /** The one type of the records, as `columns` and `types` leave it. Undefined where no file says anything. */
  async schemaOf(job: ReadJob<Options>): Promise<DatasetSchema | undefined> {
    const request = requestOf(job);
    let files = await this.#listOrTable(job, request);
    if (typeof files === 'string') return schemaOfDataset(await loadFormat(inputFormats, files), job);
    // A result with no records still has columns.
    if (files.length === 0 && request.clauses.length > 0) files = await this.list(job);
    const described = await this.#describeAll(files, job);
    const merged = this.#merged(described, files, job, request);
    return merged && summaryOf(requested(merged, request), this.typing, described);
  }

  async describe(job: ReadJob<Options>): Promise<SourceDescription> {
    const schema = await this.schemaOf(job);
    if (!schema) return {};
    const { type, codec, details } = schema;
    const isPlainText =
      this.typing === 'text' && !this.infersTypes(job) && !job.options.types && type.kind === 'record';
    const types = isPlainText ? { columns: type.fields.map(({ name }) => name) } : { schema: schemaJson(type) };
    return { ...(codec && { codec }), ...(details && { details }), types };
  }

  protected override async rangesOf(file: InputFile, splitSize: number, job: ReadJob<Options>): Promise<ByteRange[]> {
    const { datasetType, mergeSchema } = job.options as Options & ReadPlan;
    const request = requestOf(job);
    // The merged type may compare otherwise than the file's, and only the tasks are told it.
    const scan = new FileScan(
      mergeSchema && !datasetType ? { ...request, clauses: [] } : request,
      file.partition,
      datasetType === undefined ? undefined : this.typeOfText(datasetType),
    );
    return this.cutFile(file, splitSize, job, scan);
  }

  /** The ranges of one file, also for a table that has a file of this format. */
  async cutFile(file: InputFile, splitSize: number, job: ReadJob<Options>, scan: Scan): Promise<ByteRange[]> {
    return (await this.splitRanges?.(file, splitSize, job, scan)) ?? super.rangesOf(file, splitSize, job);
  }

  protected typeOfText(text: string): Type {
    return this.#types.get(text, () => typeOfText(text, this.dialect));
  }

  protected async typeOfFile(file: InputFile, job: ReadJob<Options>): Promise<DescribedFile | undefined> {
    const { type, ...description } = await this.describeFile(file, job).catch((error) => {
      throw blame(error, file);
    });
    // Files of one type share it, so that ten thousand of them cost no more to hold and to merge than one.
    return type && { ...description, uri: file.uri, type: this.typeOfText(textOfType(type)) };
  }

  /** Where the path is a table's folder, a reader of stored types hands the job to the format that this names. */
  #listOrTable(job: ReadJob<Options>, request: Request): Promise<Listed[] | string> {
    return this.list(job, folderFilterOf(request)).catch(
      (error) => (this.typing === 'stored' && tableFormatFor(error)) || Promise.reject(error),
    );
  }

  async #describeAll(files: Listed[], job: ReadJob<Options>): Promise<DescribedFile[]> {
    const described = await mapConcurrently(files, PARALLEL_CALLS, async (found) => {
      const members: (DescribedFile | undefined)[] = [];
      try {
        for await (const file of this.filesIn(found, job)) members.push(await this.typeOfFile(file, job));
      } catch (error) {
        // The task that reads the file counts it as skipped.
        if (job.options.skipBad !== 'files' || !DATA_FAULTS.includes((error as HowdahError).code)) throw error;
      }
      return members;
    });
    return described.flat().filter((file) => file !== undefined);
  }

  /** With the columns that `where` needs. A clash in any other that is not asked for does no harm. */
  #merged(described: DescribedFile[], files: Listed[], job: ReadJob<Options>, request: Request): Type | undefined {
    if (described.length === 0) return undefined;
    const { columns, clauses, overrides } = request;
    const needed = columns && [...columns, ...clauses.map(({ column }) => column)];
    const distinct = distinctFiles(described);
    const folderFields = folderFieldsOf(files, job.options);
    const unknown = unknownNames([...(columns ?? []), ...namesIn(request)], distinct, folderFields);
    reportUnknown(unknown, distinct[0].type, this.typing, job);
    const parts = distinct.map((file) => {
      const type = withOverrides(file.type, overrides);
      const present = needed?.flatMap((name) => (columnAt(type, name) ? name : (fieldOf(type, name)?.name ?? [])));
      return { ...file, type: present && type.kind === 'record' ? project(type, present) : type };
    });
    const merged = withFolderFields(mergeFiles(parts, this.typing), folderFields);
    // A sample of JSON may lack a field that comes later.
    const unseen = unknownNames([...(columns ?? []), ...overrides.keys()], [{ type: merged }], []);
    return withOverrides(withFolderFields(merged, unseen, true), overrides);
  }

  /** Looks at files until it has found every column of `where` and `types`, which the first one mostly has. */
  async #checkNames(files: Listed[], job: ReadJob<Options>, request: Request): Promise<void> {
    let unknown = unknownNames(namesIn(request), [], folderFieldsOf(files, job.options));
    let described: DescribedFile[] = [];
    const end = this.typing === 'values' ? Math.min(files.length, LOOKED_AT) : files.length;
    for (let at = 0, step = 1; at < end && unknown.length > 0; at += step, step *= 4) {
      const more = await this.#describeAll(files.slice(at, at + step), job);
      unknown = unknownNames(unknown, more, []);
      if (more.length > 0) described = more;
    }
    if (described.length > 0) reportUnknown(unknown, described[0].type, this.typing, job);
  }

  async #someForms(files: Listed[], job: ReadJob<Options>, request: Request): Promise<FormReport> {
    const at = (share: number) => files[Math.round((share * (files.length - 1)) / (LOOKED_AT - 1))];
    const some = [...new Set(Array.from({ length: LOOKED_AT }, (_, share) => at(share)))];
    // A file that cannot be read fails in its task.
    const described = await Promise.all(some.map((file) => this.#describeAll([file], job).catch(() => [])));
    const read = crypto.randomUUID();
    const fields = distinctFiles(described.flat()).flatMap(({ uri, type }) => formsOf(type, uri, request));
    return { read, fields: new FormCheck(() => {}).add({ read, fields }) };
  }
}
