import { UNSEEN } from '../../schema/infer.js';
import { type Overrides, withOverrides } from '../../schema/overrides.js';
import { parseSchema } from '../../schema/parse.js';
import { columnAt, fieldOf, project } from '../../schema/project.js';
import { isScalar, type RecordType, type Type, typeLabel, withoutNull } from '../../schema/types.js';
import { type Condition, conditionOf } from '../../schema/where.js';
import { FOLDER_TYPE, type Request } from './request.js';

/** What is wanted of one file. A format only reads: partition fields, casts and the exact `where` come afterwards. */
export interface Scan {
  /** For a format that stores types: the part of the file's own type to read. It may have no fields. */
  select(own: Type): Type;
  /**
   * For the same: conditions on columns of `own`, with their types there. A part of the file need not be read if
   * `mayMatch` is false for any of them.
   */
  conditions(own: Type): Condition[];
  /**
   * For text: the fields to parse, by name, with their types. One that the file lacks is null. It is always set for
   * columns. For records, it is set where the dataset's types have been inferred, and other fields may be left in.
   */
  type?: RecordType;
  /** The type that the job hands on, if it has one for all files. A batch that has it already is not cast. */
  target?: Type;
  /** For text: `type` is meant to have every field, so a record with another is a misfit. */
  isWhole: boolean;
  /** For text: the option `types`, which `type` includes. Records may leave these columns as exact text. */
  overrides: Overrides;
}

/** The scan of a file in a folder. */
export class FileScan implements Scan {
  readonly request: Request;
  readonly partition: Record<string, string | null>;
  /** The type that every record is to have, if the job has one. */
  readonly target?: Type;
  type?: RecordType;
  /** The file's type, once its format has said. */
  own?: Type;
  /** For text: a value that the target cannot hold is left for the caller to report. */
  isStrict = false;
  onType?: (own: Type) => void;

  constructor(request: Request, partition: Record<string, string | null> = {}, target?: Type) {
    this.request = request;
    this.partition = partition;
    this.target = target;
  }

  get isWhole(): boolean {
    return this.request.columns === undefined;
  }

  get overrides(): Overrides {
    return this.request.overrides;
  }

  select(own: Type): Type {
    this.own = own;
    this.onType?.(own);
    const { columns, clauses } = this.request;
    if (!columns) return own;
    // With one type for the dataset, a column that a file lacks is null. Otherwise `project` reports it.
    const required = this.target ? [] : columns.filter((name) => !Object.hasOwn(this.partition, name));
    const wanted = [...columns, ...clauses.map(({ column }) => column)];
    return project(own, [...required, ...wanted.flatMap((column) => nearest(own, column) ?? [])]);
  }

  conditions(own: Type): Condition[] {
    return this.request.clauses.flatMap((clause) => {
      const stored = columnAt(own, clause.column);
      const wanted = stored && this.typeOf(clause.column, own);
      return stored && wanted && ordersAlike(stored.type, wanted)
        ? [conditionOf(clause, stored.type, stored.path)]
        : [];
    });
  }

  /** The type in which a column is compared. Undefined where neither the file nor the dataset has it. */
  typeOf(column: string, own = this.own): Type | undefined {
    const found = (type?: Type) => type && columnAt(type, column)?.type;
    return (
      this.overrides.get(column) ??
      found(this.target) ??
      found(own) ??
      (Object.hasOwn(this.partition, column) ? FOLDER_TYPE : undefined)
    );
  }

  /** The type of the records that are handed on, where `own` is that of the file. */
  outputType(own: Type): Type {
    return this.target ?? requested(withFolderFields(own, Object.keys(this.partition)), this.request);
  }
}

/** The column, or else the record that would hold it, whose own nulls must be known. */
function nearest(type: Type, column: string): string | undefined {
  return columnAt(type, column) ? column : fieldOf(type, column)?.name;
}

/** Whether statistics of the one type say what a comparison in the other would give. */
export function ordersAlike(stored: Type, wanted: Type): boolean {
  const [a, b] = [stored, wanted].map((declared) => {
    const type = withoutNull(declared);
    const label = isScalar(type) ? typeLabel(type) : undefined;
    return label?.replace(/^(int|long|decimal.*)$/, 'exact').replace(/-(millis|micros|nanos)$/, '');
  });
  return a !== undefined && a === b;
}

/** The type with the fields of partition folders that it lacks, or with fields that no sample had. */
export function withFolderFields(type: Type, names: string[], isUnseen = false): Type {
  if (type.kind !== 'record') return type;
  const added = names.filter((name) => !type.fields.some((field) => field.name === name));
  if (added.length === 0) return type;
  const fields = added.map((name) => ({
    name,
    type: isUnseen ? parseSchema(['null', UNSEEN], 'avro') : FOLDER_TYPE,
    attributes: { default: null },
  }));
  return { ...type, fields: [...type.fields, ...fields] };
}

/** The type as `types` and `columns` leave it. */
export function requested(type: Type, { columns, overrides }: Request): Type {
  const given = withOverrides(type, overrides);
  return columns ? project(given, columns) : given;
}
