// A decimal, a date, a time or a UUID is a string in JavaScript, so a save that infers its schema stores it as one.

import { overridesOf } from '../../schema/overrides.js';
import { columnAt, isInColumn } from '../../schema/project.js';
import { isRecord, isScalar, type ScalarType, type Type, withoutNull } from '../../schema/types.js';
import { storesTypes, writerKeeps } from '../descriptor.js';
import type { InputFormat, OutputFormat, WriteJob } from '../format.js';
import { descriptorOf, inputFormats, loadFormat } from '../registry.js';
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

/** The text of such a value, roughly. */
const TYPED_TEXT = /^([-+]?\d[\d:.-]*(T[\d:.]+Z?)?|[\da-f-]{36})$/;
/** The formats that can store a UUID only as a string. */
const LACK_UUIDS: unknown[] = ['delta', 'hivetable'];
/** In a path, it stands for the items of an array or the values of a map. */
const ITEMS = '[]';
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
  if (reads.length === 0 || schema !== undefined || folderType !== undefined || !storesSchema(format)) return;
  const settled = [...Object.keys(types), ...[partitionBy].flat()];
  const isSettled = (path: string) => settled.some((name) => isInColumn(columnOf(path), name));
  const paths = typedLooking(await sample()).filter((path) => !isSettled(path));
  if (paths.length === 0) return;
  const named = new Map<string, string>();
  // The option `types` has no name for a UUID, and cannot reach into a list.
  const unnamed = new Set<string>();
  for (const read of reads) {
    const fields = [...overridesOf(read.options.types)].map(([name, type]) => ({ name, type, attributes: {} }));
    const given: Type = { kind: 'record', name: 'Row', fields, attributes: {} };
    // The job itself reports a source that cannot be read.
    const stored = await storedType(read, job).catch(() => undefined);
    for (const path of paths) {
      const type = scalarAt(given, path) ?? (stored && scalarAt(stored, path));
      const name = type && sparkNameOf(type);
      const isUuid = type?.kind === 'fixed' && type.logical?.name === 'uuid' && !LACK_UUIDS.includes(format);
      if (name && path === columnOf(path)) named.set(path, name);
      else if (name || isUuid) unnamed.add(`'${columnOf(path)}'`);
    }
  }
  if (named.size + unnamed.size === 0 || (await output.typeOfTable?.(job))) return;
  if (named.size > 0) {
    const entries = [...named].map(([path, name]) => `${/^[a-z_]\w*$/i.test(path) ? path : `'${path}'`}: '${name}'`);
    const fact = `Some decimals, dates or times of the source are saved to ${job.path} as strings`;
    job.warn(`${fact}. To keep their types, give the save \`types: { ${entries.join(', ')} }\`.`);
  }
  if (unnamed.size > 0) {
    const fact = `The UUIDs, decimals, dates or times in ${[...unnamed].join(', ')} are saved to ${job.path} as strings`;
    job.warn(`${fact}. To keep their types, give the save a \`schema\`, such as the source's from sc.schemaOf.`);
  }
}

function storesSchema(format: unknown): boolean {
  const descriptor = descriptorOf(format);
  return storesTypes(descriptor) && writerKeeps(descriptor, 'schema');
}

/** That of a table, or of one file of a dataset. */
async function storedType({ format, path, options, uris }: SourceRead, job: Job): Promise<Type | undefined> {
  if (!storesSchema(format)) return undefined;
  const isTable = !descriptorOf(format)?.magic;
  const source = isTable ? { path, options } : { path: uris.slice(-1), options: { literal: true, looseFiles: true } };
  return (await schemaOfDataset(await loadFormat(inputFormats, format), { ...job, ...source, warn() {} }))?.type;
}

/** The paths of the fields whose values are all such text, or null. */
function typedLooking(records: unknown[]): string[] {
  const looksTyped = new Map<string, boolean>();
  function visit(value: unknown, path: string): void {
    if (value === null || value === undefined) return;
    if (isRecord(value)) for (const name in value) visit(value[name], path ? `${path}.${name}` : name);
    else if (Array.isArray(value) || value instanceof Map) for (const item of value.values()) visit(item, path + ITEMS);
    else if (looksTyped.get(path) !== false) looksTyped.set(path, typeof value === 'string' && TYPED_TEXT.test(value));
  }
  for (const record of records) visit(record, '');
  return [...looksTyped].flatMap(([path, isTyped]) => (isTyped ? path : []));
}

const columnOf = (path: string) => path.split(ITEMS)[0];

function scalarAt(root: Type, path: string): ScalarType | undefined {
  const [column, ...steps] = path.split(ITEMS);
  let type = columnAt(root, column)?.type;
  for (const step of steps) {
    const outer = type && withoutNull(type);
    const items = outer?.kind === 'array' ? outer.items : outer?.kind === 'map' ? outer.values : undefined;
    type = items && step ? columnAt(items, step.slice(1))?.type : items;
  }
  const found = type && withoutNull(type);
  return found && isScalar(found) ? found : undefined;
}

function sparkNameOf({ logical }: ScalarType): string | undefined {
  if (logical?.name === 'decimal') return `decimal(${logical.precision},${logical.scale})`;
  return logical && SPARK_NAMES[logical.name];
}
