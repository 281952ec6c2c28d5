import type { Type } from '../../schema/types.js';
import type { InputFormat, ReadJob, SourceDescription } from '../format.js';
import type { Typing } from './dataset-type.js';
import type { DescribedFile } from './schema-source.js';

/** What all the files of a dataset say together. */
export interface DatasetSchema extends Omit<SourceDescription, 'types'> {
  /** What `readColumns` may be asked for, if it is a record. Unless `typing` is `stored`, a value may turn out not to fit. */
  type: Type;
  typing: Typing;
  /** What every file says alike, for a copy that has the files' own type. */
  metadata?: Record<string, string>;
  /** The type is not that of each file, as they differ or as options or folders change it. */
  isReshaped?: boolean;
  /** The keys of metadata in which the files differ. */
  differing?: string[];
  /** Warnings of what a conversion cannot keep. */
  losses?: string[];
}

/** Undefined for a format that has no fields, or no file that says which. */
export async function schemaOfDataset(input: InputFormat, job: ReadJob): Promise<DatasetSchema | undefined> {
  return (input as { schemaOf?(job: ReadJob): Promise<DatasetSchema | undefined> }).schemaOf?.(job);
}

/** Details that count something are added up. */
const COUNTS = ['rows', 'rowGroups', 'stripes', 'batches'];

export function summaryOf(type: Type, typing: Typing, files: DescribedFile[]): DatasetSchema {
  const [first] = files;
  const details = first.details && { ...first.details };
  for (const name of COUNTS) {
    if (typeof details?.[name] !== 'number') continue;
    details[name] = files.reduce((sum, file) => sum + Number(file.details?.[name] ?? 0), 0);
  }
  const codecs = [...new Set(files.map(({ codec }) => codec ?? 'none'))];
  const keys = [...new Set(files.flatMap(({ metadata = {} }) => Object.keys(metadata)))];
  const isShared = (key: string) => files.every(({ metadata }) => metadata?.[key] === first.metadata?.[key]);
  const differing = keys.filter((key) => !isShared(key));
  const losses = [...new Set(files.flatMap((file) => file.losses ?? []))];
  const metadata = Object.fromEntries(Object.entries(first.metadata ?? {}).filter(([key]) => isShared(key)));
  const isReshaped = [...new Set(files.map((file) => file.type))].some((own) => own !== type);
  return {
    type,
    typing,
    isReshaped,
    codec: codecs.length > 1 ? codecs.join(', ') : first.codec,
    details,
    metadata,
    differing,
    losses,
  };
}
