import { HowdahError } from '../../base/errors.js';
import { checkLongsOption } from '../../base/options.js';
import { parseSchema } from '../../schema/parse.js';
import { project } from '../../schema/project.js';
import { schemaJson } from '../../schema/serialize.js';
import type { Type } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import type { ReadJob, SourceDescription, Split } from '../format.js';
import { FileInputFormat } from '../input/file-input-format.js';
import type { SchemaReadOptions } from './options.js';

export interface FileDescription extends Omit<SourceDescription, 'types'> {
  type: Type;
}

/** The base of formats that store a schema. Each file is read by its own; the first one's describes them all. */
export abstract class SchemaInputFormat<Options extends SchemaReadOptions> extends FileInputFormat<unknown, Options> {
  protected abstract describeFile(file: InputFile, job: ReadJob<Options>): Promise<FileDescription>;

  override async getSplits(job: ReadJob<Options>): Promise<Split[]> {
    const { columns = [], longs } = job.options;
    if (!Array.isArray(columns) || columns.some((column) => typeof column !== 'string')) {
      throw new HowdahError('INVALID_ARGUMENT', 'The columns option must be an array of field names.');
    }
    checkLongsOption(longs);
    return super.getSplits(job);
  }

  async describe(job: ReadJob<Options>): Promise<SourceDescription> {
    const file = await this.firstFile(job);
    if (!file) return {};
    const { type, ...description } = await this.describeFile(file, job);
    return { ...description, types: { schema: schemaJson(withFolderFields(type, file, job.options.columns)) } };
  }

  /** What is to be read from a file of the type `stored`. Fields that only its folders have are added afterwards. */
  protected selected(stored: Type, file: InputFile, { options }: ReadJob<Options>, wanted = stored): Type {
    const folderFields = folderFieldsOf(stored, file);
    if (wanted !== stored && wanted.kind === 'record') {
      wanted.fields = wanted.fields.filter(({ name }) => !folderFields.includes(name));
    }
    const columns = options.columns?.filter((column) => !folderFields.includes(column));
    return columns ? project(wanted, columns) : wanted;
  }
}

function folderFieldsOf(type: Type, { partition = {} }: InputFile): string[] {
  if (type.kind !== 'record') return [];
  return Object.keys(partition).filter((name) => !type.fields.some((field) => field.name === name));
}

function withFolderFields(type: Type, file: InputFile, columns?: string[]): Type {
  const names = folderFieldsOf(type, file).filter((name) => columns?.includes(name) ?? true);
  if (type.kind !== 'record' || names.length === 0) return type;
  const text = parseSchema(['null', 'string'], 'avro');
  return {
    ...type,
    fields: [...type.fields, ...names.map((name) => ({ name, type: text, attributes: { default: null } }))],
  };
}
