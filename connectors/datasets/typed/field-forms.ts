// A plain read gives each file's records in the file's own types. This finds the fields whose JavaScript type then varies.
import { isInColumn } from '../../schema/project.js';
import { formOfType, type Type, typeLabel } from '../../schema/types.js';
import type { ReadJob } from '../format.js';
import { type FieldForm, FormCheck, type FormReport } from '../input/form-check.js';
import type { Request } from './request.js';

/** Named types that use each other can spell far more paths than a schema has bytes. */
const MAX_FIELDS = 100_000;

/** The JavaScript type of each field that the job reads from a file of this type, at any depth. */
export function formsOf(root: Type, uri: string, { longs, columns, overrides }: Request): FieldForm[] {
  const forms: FieldForm[] = [];
  const around = new Set<Type>();
  const isRead = (path: string) =>
    !path ||
    !columns ||
    columns.some((name) => isInColumn(path, name) || isInColumn(name, path) || path.startsWith(`${name}[`));
  let visits = 0;

  function visit(declared: Type, path: string): void {
    const type = declared.kind === 'union' && declared.members.length < 2 ? declared.members[0] : declared;
    if (++visits > MAX_FIELDS || !type || type.kind === 'null' || around.has(type)) return;
    if (!isRead(path) || overrides.has(path)) return;
    const form = formOfType(type);
    forms.push({ path, form: longs === 'number' && form === 'bigint' ? 'number' : form, label: typeLabel(type), uri });
    around.add(type);
    if (type.kind === 'array') visit(type.items, `${path}[]`);
    if (type.kind === 'map') visit(type.values, `${path}[]`);
    if (type.kind === 'record') {
      for (const field of type.fields) visit(field.type, path ? `${path}.${field.name}` : field.name);
    }
    around.delete(type);
  }

  visit(root, '');
  return forms;
}

/** For a task: compares each file with those that the driver has seen, and reports the fields that they lack. */
export function formComparer(known: FormReport, request: Request, job: ReadJob): (type: Type, uri: string) => void {
  const check = new FormCheck(job.warn);
  check.add(known);
  return (type, uri) => {
    const fields = check.add({ read: known.read, fields: formsOf(type, uri, request) });
    if (fields.length > 0) job.reportForms?.({ read: known.read, fields });
  };
}
