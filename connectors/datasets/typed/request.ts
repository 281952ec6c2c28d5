import { type Limits, limitsOf } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { checkLongsOption } from '../../base/options.js';
import { Conformer } from '../../schema/conform.js';
import { type Overrides, overridesOf } from '../../schema/overrides.js';
import { parseSchema } from '../../schema/parse.js';
import type { Longs } from '../../schema/present.js';
import { formOfType, type Stored, type Type, withoutNull } from '../../schema/types.js';
import { type Clause, clausesOf, conditionOf } from '../../schema/where.js';
import type { ReadJob } from '../format.js';
import type { FolderFilter } from '../input/inputs.js';
import type { ReadPlan, SchemaReadOptions } from './options.js';

/** What a job's options ask of its records, checked and parsed. */
export interface Request {
  columns?: string[];
  clauses: Clause[];
  overrides: Overrides;
  longs?: Longs;
  keepsOrder?: boolean;
  limits: Limits;
}

/** The type of a partition folder's field, unless `types` gives another. */
export const FOLDER_TYPE = parseSchema(['null', 'string'], 'avro');

export function requestOf({ options, conf }: ReadJob<SchemaReadOptions & ReadPlan>): Request {
  const { columns, where, types, longs, keepsOrder } = options;
  if (columns !== undefined && (!Array.isArray(columns) || columns.some((column) => typeof column !== 'string'))) {
    throw new HowdahError('INVALID_ARGUMENT', 'The columns option must be an array of field names.');
  }
  checkLongsOption(longs);
  return {
    columns,
    clauses: clausesOf(where),
    overrides: overridesOf(types),
    longs,
    keepsOrder,
    limits: limitsOf(conf),
  };
}

/** The text of a partition folder as a value of the type. `month=01` is a number too. */
export function folderValue(name: string, text: string | null, type: Type, limits: Limits): Stored {
  if (type === FOLDER_TYPE) return text;
  const isNumber = /^(number|bigint)$/.test(formOfType(withoutNull(type)));
  return new Conformer(type, 'typed', limits).conformField(name, isNumber ? text?.replace(/^0+(?=\d)/, '') : text);
}

/** Tells the partition folders that `where` rules out. */
export function folderFilterOf({ clauses, overrides, limits }: Request): FolderFilter | undefined {
  if (clauses.length === 0) return undefined;
  const conditions = clauses.map((clause) => {
    const type = overrides.get(clause.column) ?? FOLDER_TYPE;
    return { type, condition: conditionOf(clause, type, undefined, type === FOLDER_TYPE) };
  });
  return (name, text) =>
    conditions.every(({ type, condition }) => {
      if (condition.clause.column !== name) return true;
      const value = folderValue(name, text, type, limits);
      return value === null ? condition.matchesNull : condition.test(value);
    });
}
