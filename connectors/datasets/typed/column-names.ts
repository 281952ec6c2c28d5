// A misspelt column would match nothing, or be null throughout, so it is reported.
import { HowdahError } from '../../base/errors.js';
import { columnAt } from '../../schema/project.js';
import type { Type } from '../../schema/types.js';
import type { ReadJob } from '../format.js';
import type { Typing } from './dataset-type.js';
import type { SchemaReadOptions } from './options.js';
import type { Request } from './request.js';

/** The columns of `where` and `types`. */
export function namesIn({ clauses, overrides }: Request): string[] {
  return [...clauses.map(({ column }) => column), ...overrides.keys()];
}

export function unknownNames(names: string[], files: { type: Type }[], folderFields: string[]): string[] {
  return [...new Set(names)].filter(
    (name) => !folderFields.includes(name) && !files.some(({ type }) => columnAt(type, name)),
  );
}

/** It only warns where a sample may have missed the column, and for the `columns` of text, which are then null. */
export function reportUnknown([name]: string[], type: Type, typing: Typing, job: ReadJob<SchemaReadOptions>): void {
  if (name === undefined) return;
  const known = type.kind === 'record' ? type.fields.slice(0, 50).map((field) => field.name) : [];
  const isSure = typing === 'stored' || (typing === 'text' && !job.options.columns?.includes(name));
  const subject = typing === 'values' ? 'sample of the files' : 'file that is read';
  const message = `No ${subject} has the column '${name}'. The columns include: ${known.join(', ')}.`;
  if (isSure) throw new HowdahError('INVALID_ARGUMENT', message);
  job.warn(message);
}
