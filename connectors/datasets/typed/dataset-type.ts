// One type for many files.
import { HowdahError } from '../../base/errors.js';
import { asString, asUnion, mergeTypes, type OnClash } from '../../schema/merge.js';
import { textOfType } from '../../schema/serialize.js';
import { NULL_TYPE, type Type, typeLabel } from '../../schema/types.js';

/**
 * Where a format's types come from. They are `stored` in each file, or inferred from a sample: of `text`, whose columns
 * can always be strings, or of `values`, which keep their kinds.
 */
export type Typing = 'stored' | 'text' | 'values';

export interface TypedFile {
  uri: string;
  type: Type;
  /** The fields that are null in every row, whose type is of no account where it clashes. */
  nullColumns?: string[];
}

export const WIDENING: Record<Exclude<Typing, 'stored'>, OnClash> = { text: asString, values: asUnion };

/** The type that holds the records of all the files, of which there must be one. */
export function mergeFiles(files: TypedFile[], typing: Typing): Type {
  const distinct = distinctFiles(files);
  if (distinct.length === 1) return distinct[0].type;
  if (typing !== 'stored') return distinct.map(({ type }) => type).reduce((a, b) => mergeTypes(a, b, WIDENING[typing]));
  const filled = distinct.map(withoutNullColumns);
  let merged = filled[0].type;
  for (const [at, file] of filled.entries()) {
    merged = mergeTypes(merged, file.type, (path, a, b) => {
      // The merged type is no file's own, so look for a file that clashes by itself.
      for (const earlier of filled.slice(0, at)) {
        mergeTypes(earlier.type, file.type, (...fault) => refuse(earlier, file, ...fault));
      }
      return refuse(filled[0], file, path, a, b);
    });
  }
  const withNulls = distinct.filter(({ nullColumns }) => nullColumns?.length);
  return withNulls.reduce((all, { type }) => mergeTypes(all, type, (_, kept) => kept), merged);
}

/** The first file of each type. */
export function distinctFiles(files: TypedFile[]): TypedFile[] {
  if (files.length < 2) return files;
  const texts = new Map<Type, string>();
  const distinct = new Map<string, TypedFile>();
  for (const file of files) {
    if (!texts.has(file.type)) texts.set(file.type, textOfType(file.type));
    const key = `${texts.get(file.type)} ${file.nullColumns ?? ''}`;
    if (!distinct.has(key)) distinct.set(key, file);
  }
  return [...distinct.values()];
}

function withoutNullColumns(file: TypedFile): TypedFile {
  const { type, nullColumns } = file;
  if (type.kind !== 'record' || !nullColumns?.length) return file;
  const fields = type.fields.map((field) => (nullColumns.includes(field.name) ? { ...field, type: NULL_TYPE } : field));
  return { ...file, type: { ...type, fields } };
}

function refuse(first: TypedFile, second: TypedFile, path: string, a: Type, b: Type): never {
  const subject = path ? `The field '${path}' is` : 'The values are';
  const problem = `${subject} ${typeLabel(a)} in ${first.uri} and ${typeLabel(b)} in ${second.uri}`;
  const advice = 'Choose its type with the option `types`, or leave it out with `columns`.';
  throw new HowdahError('TYPE_MISMATCH', `${problem}, and no type holds both. ${advice}`, { uri: second.uri });
}
