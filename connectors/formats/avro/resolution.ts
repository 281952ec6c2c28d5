// Avro's rules for reading values of a writer's schema as those of a reader's.
import { HowdahError } from '../../base/errors.js';
import { type Attributes, branchName, type Field, isScalar, type Type, typeLabel } from '../../schema/types.js';
import { isReadableAs } from './scalars.js';

/** The reader's field for each of the writer's: by name, or else by an alias. */
export function matchFields(written: Field[], wanted: Field[]): (Field | undefined)[] {
  const names = new Set<unknown>(written.map((field) => field.name));
  const sourceOf = ({ name, attributes }: Field) => [name, ...aliasesOf(attributes)].find((alias) => names.has(alias));
  const byAlias = new Map(wanted.map((field) => [sourceOf(field), field]));
  const byName = new Map(wanted.map((field) => [field.name, field]));
  return written.map(({ name }) => byName.get(name) ?? byAlias.get(name));
}

function aliasesOf({ aliases }: Attributes): string[] {
  return Array.isArray(aliases) ? aliases.filter((alias) => typeof alias === 'string') : [];
}

/** Like Avro's Java library, this does not insist that named types have the same name. */
export function matches(writer: Type, reader: Type): boolean {
  if (!isScalar(writer) || !isScalar(reader)) return writer.kind === reader.kind;
  return isReadableAs(writer, reader);
}

/** The branch of the same full name, or else of the same short name or alias, or else one that is a promotion. */
export function bestBranch(writer: Type, reader: Type): Type | undefined {
  if (reader.kind !== 'union') return matches(writer, reader) ? reader : undefined;
  const short = (name: string) => name.slice(name.lastIndexOf('.') + 1);
  const name = branchName(writer);
  const candidates = reader.branches.filter((branch) => matches(writer, branch));
  const namesOf = (type: Type) => [branchName(type), ...('attributes' in type ? aliasesOf(type.attributes) : [])];
  return (
    candidates.find((branch) => branchName(branch) === name) ??
    candidates.find((branch) => namesOf(branch).map(short).includes(short(name))) ??
    ('name' in writer && reader.members.length > 1 ? undefined : candidates[0])
  );
}

export function mismatch(writer: Type, reader: Type, path: string): HowdahError {
  const message = `${path} is ${typeLabel(writer)} in the file, which cannot be read as the ${typeLabel(reader)} of the schema option.`;
  return new HowdahError('TYPE_MISMATCH', message);
}
