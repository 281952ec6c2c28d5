// A decimal, a date or a timestamp is a string in JavaScript, so a save that infers its schema stores it as one.

import { overridesOf } from '../../schema/overrides.js';
import { columnAt, isInColumn } from '../../schema/project.js';
import { isRecord, type Type, withoutNull } from '../../schema/types.js';
import type { InputFormat, OutputFormat, WriteJob } from '../format.js';
import { formats, inputFormats, loadFormat } from '../registry.js';
import { schemaOfDataset } from '../typed/dataset-schema.js';
import type { SchemaWriteOptions, WritePlan } from '../typed/options.js';

/** One of the reads that a save's records come from. */
export interface SourceRead {
  format: string | InputFormat;
  path: string | string[];
  options: { types?: Record<string, string> };
  uris: string[];
}

type Job = WriteJob<SchemaWriteOptions & WritePlan>;

/** The text of a decimal, a date, a time or a timestamp, roughly. */
const TYPED_TEXT = /^[-+]?\d[\d:.-]*(T[\d:.]+Z?)?$/;
const SPARK_NAMES: Record<string, string> = {
  date: 'date',
  time: 'time',
  timestamp: 'timestamp',
  'local-timestamp': 'timestamp_ntz',
};

/** Warns of the columns that have such a type in a source, and that this save is about to store as strings. */
export async function warnOfLostTypes(
  { format, output }: { format: unknown; output: OutputFormat },
  job: Job,
  reads: SourceRead[],
  sample: () => Promise<unknown[]>,
): Promise<void> {
  const { schema, folderType, types = {}, partitionBy = [] } = job.options;
  if (reads.length === 0 || schema !== undefined || folderType !== undefined || !storesTypes(format)) return;
  const settled = [...Object.keys(types), ...[partitionBy].flat()];
  const columns = typedLooking(await sample()).filter((path) => !settled.some((name) => isInColumn(path, name)));
  if (columns.length === 0) return;
  const lost = new Map<string, string>();
  for (const read of reads) {
    const given = overridesOf(read.options.types);
    // The job itself reports a source that cannot be read.
    const stored = await storedType(read, job).catch(() => undefined);
    for (const column of columns) {
      const name = sparkNameOf(given.get(column) ?? (stored && columnAt(stored, column)?.type));
      if (name) lost.set(column, name);
    }
  }
  if (lost.size === 0 || (await output.typeOfTable?.(job))) return;
  const entries = [...lost].map(
    ([column, name]) => `${/^[a-z_]\w*$/i.test(column) ? column : `'${column}'`}: '${name}'`,
  );
  const fact = `Some decimals, dates or times of the source are saved to ${job.path} as strings`;
  job.warn(`${fact}. To keep their types, give the save \`types: { ${entries.join(', ')} }\`.`);
}

function storesTypes(format: unknown): boolean {
  const descriptor = typeof format === 'string' ? formats.find(format) : undefined;
  return Boolean(descriptor?.write?.keeps?.includes('schema') && !descriptor.textual);
}

/** That of a table, or of one file of a dataset. */
async function storedType({ format, path, options, uris }: SourceRead, job: Job): Promise<Type | undefined> {
  if (!storesTypes(format)) return undefined;
  const isTable = !formats.get(format as string).magic;
  const source = isTable ? { path, options } : { path: uris.slice(-1), options: { literal: true, looseFiles: true } };
  return (await schemaOfDataset(await loadFormat(inputFormats, format), { ...job, ...source, warn() {} }))?.type;
}

/** The paths of the fields whose values are all such text, or null. */
function typedLooking(records: unknown[]): string[] {
  const looksTyped = new Map<string, boolean>();
  function visit(value: unknown, path: string): void {
    if (value === null || value === undefined) return;
    if (isRecord(value)) for (const name in value) visit(value[name], path ? `${path}.${name}` : name);
    else if (looksTyped.get(path) !== false) looksTyped.set(path, typeof value === 'string' && TYPED_TEXT.test(value));
  }
  for (const record of records) visit(record, '');
  return [...looksTyped].flatMap(([path, isTyped]) => (isTyped ? path : []));
}

function sparkNameOf(declared?: Type): string | undefined {
  const type = declared && withoutNull(declared);
  const logical = type && 'logical' in type ? type.logical : undefined;
  return logical?.name === 'decimal'
    ? `decimal(${logical.precision},${logical.scale})`
    : SPARK_NAMES[logical?.name ?? ''];
}
