// The one type that all the files of a save have.
import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { hasDefault } from '../../schema/defaults.js';
import { asObjects, inferType } from '../../schema/infer.js';
import { asUnion, mergeTypes } from '../../schema/merge.js';
import { overridesOf, withOverrides } from '../../schema/overrides.js';
import { type Dialect, parseSchemaOption } from '../../schema/parse.js';
import { columnAt } from '../../schema/project.js';
import { textOfType, typeOfText } from '../../schema/serialize.js';
import { type Type, typeLabel, withoutNull } from '../../schema/types.js';
import type { WriteJob } from '../format.js';
import { fitType } from './fit-type.js';
import type { SchemaWriteOptions, WritePlan } from './options.js';
import { withFolderFields } from './scan.js';

/** From the option `schema` or else a sample, then `types`, then the folder of an append. The fields of `partitionBy` are left out. */
export async function fileTypeOf(
  job: WriteJob<SchemaWriteOptions & WritePlan>,
  dialect: Dialect,
  sample: () => Promise<unknown[]>,
): Promise<Type> {
  const limits = limitsOf(job.conf);
  const { schema, types, wider, folderType, isInferred, mergeSchema, partitionBy = [] } = job.options;
  const inFolders = [partitionBy].flat();
  const overrides = overridesOf(types);
  let type = schema === undefined ? inferType(await sample(), limits) : parseSchemaOption(schema, dialect, limits);
  if (schema === undefined && wider !== undefined) type = mergeTypes(type, typeOfText(wider), asUnion);

  const unknown = [...overrides.keys()].filter((name) => !columnAt(type, name) && !inFolders.includes(name));
  if (unknown.length > 0) {
    const problem = `The types option names '${unknown[0]}', which`;
    if (schema !== undefined) throw new HowdahError('INVALID_ARGUMENT', `${problem} the schema lacks.`);
    job.warn(`${problem} no record of the sample has.`);
    type = withFolderFields(type, unknown);
  }
  if (overrides.size > 0) type = typeOfText(textOfType(withOverrides(type, overrides)), dialect);
  if (type.kind === 'record') type.fields = type.fields.filter(({ name }) => !inFolders.includes(name));
  if (folderType === undefined) return type;

  const existing = typeOfText(folderType, dialect);
  const records = schema === undefined || isInferred ? await sample() : undefined;
  if (schema === undefined && records?.length === 0) return existing;
  if (existing.kind === 'record') existing.fields = existing.fields.filter(({ name }) => !inFolders.includes(name));
  return fitType(existing, type, {
    target: job.path,
    sample: records && asObjects(records),
    mayWiden: mergeSchema,
    limits,
  });
}

/** Warns of what other tools will stumble over. */
export function warnOfPitfalls(root: Type, hasUnions: boolean, warn: (message: string) => void): void {
  const seen = new Set<Type>();
  function visit(type: Type, path: string): void {
    if (seen.has(type)) return;
    seen.add(type);
    if (type.kind === 'array') visit(type.items, path);
    if (type.kind === 'map') visit(type.values, path);
    if (type.kind === 'union') {
      if (type.members.length > 1 && !hasUnions) {
        const fact = `The field '${path}' holds ${type.members.map(typeLabel).join(' and ')}`;
        warn(
          `${fact}, so other tools will see a struct with a member for each. To avoid that, set its type in \`types\`.`,
        );
      }
      for (const member of type.members) visit(member, path);
    }
    if (type.kind !== 'record') return;
    const spellings = new Map<string, string>();
    for (const field of type.fields) {
      const name = path ? `${path}.${field.name}` : field.name;
      const other = spellings.get(name.toLowerCase());
      if (other)
        warn(`The fields '${other}' and '${name}' differ only in case, which Spark and Hive cannot tell apart.`);
      spellings.set(name.toLowerCase(), name);
      visit(field.type, name);
    }
  }
  visit(root, '');
}

/** Whether `type` holds every value of `other` as it is. */
export function holdsAll(type: Type, other: Type): boolean {
  let clashes = false;
  const merged = mergeTypes(type, other, (_, kept) => {
    clashes = true;
    return kept;
  });
  return !clashes && textOfType(merged) === textOfType(type);
}

/**
 * Whether a cast makes columns of `own` into those of `type`. Defaults, fields that `type` lacks, and text that stands
 * for other types follow the rules for records instead.
 */
export function takesAsColumns(type: Type, own: Type): boolean {
  return holdsAll(type, own) && !needsDefault(type, own, []);
}

/** Whether `own` lacks a field, at any depth, for which `target` has a default. `above` are the records that it is in. */
function needsDefault(target: Type, own: Type, above: Type[]): boolean {
  const [to, from] = [withoutNull(target), withoutNull(own)];
  const inner = (a: Type, b: Type) =>
    needsDefault(a, b, to.kind === 'record' && from.kind === 'record' ? [...above, from] : above);
  if (to.kind === 'union') return to.members.some((member) => inner(member, from));
  if (from.kind === 'union') return from.members.some((member) => inner(to, member));
  if (to.kind === 'array' && from.kind === 'array') return inner(to.items, from.items);
  if (to.kind === 'map' && from.kind === 'map') return inner(to.values, from.values);
  if (to.kind !== 'record' || from.kind !== 'record' || above.includes(from)) return false;
  const given = new Map(from.fields.map(({ name, type }) => [name, type]));
  return to.fields.some((field) => {
    const type = given.get(field.name);
    return type ? inner(field.type, type) : hasDefault(field);
  });
}
