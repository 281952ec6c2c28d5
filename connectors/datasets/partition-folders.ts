import { setOwn } from '../base/text/properties.js';
import { nameOf } from '../stores/uri.js';

/** The values in a file's `day=2026-01-31/` folders, outermost first. */
export type PartitionFields = [name: string, value: string | null][];

/** Hive's name for no value. */
const NO_VALUE = '__HIVE_DEFAULT_PARTITION__';

export function isPartitionFolder(path: string): boolean {
  return /^[^=.][^=]*=/.test(nameOf(path));
}

/** A folder's name, escaped as Hive does. It has a `=` and no `/`, so it cannot lead anywhere else. */
export function partitionFolder(name: string, value: string | null): string {
  // A name that starts with `_` or `.` would be hidden.
  const escapedName = escapeText(name).replace(/^[_.]/, percent);
  return `${escapedName}=${value === NO_VALUE ? value.replace('_', percent) : value ? escapeText(value) : NO_VALUE}`;
}

/** The fields of the partition folders among `folders`. */
export function partitionFieldsOf(folders: string[]): PartitionFields {
  return folders.filter(isPartitionFolder).map((folder) => {
    const value = folder.slice(folder.indexOf('=') + 1);
    return [unescapeText(folder.slice(0, folder.indexOf('='))), value === NO_VALUE ? null : unescapeText(value)];
  });
}

/** Adds the fields to each record that is a plain object and has none of that name. */
export function addFields(batch: unknown[], fields: [string, unknown][]): void {
  for (const record of batch) {
    if (!isPlainObject(record)) continue;
    for (const [name, value] of fields) {
      if (Object.hasOwn(record, name)) continue;
      if (name !== '__proto__') record[name] = value;
      else setOwn(record, name, value);
    }
  }
}

function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

function escapeText(text: string): string {
  return text.replace(/[^ -~\u0080-\uffff]|["#%'*/:=?\\{[\]^]/g, percent);
}

function percent(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}

/** Hive escapes only ASCII. DuckDB and Arrow escape the bytes of UTF-8 too. */
function unescapeText(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return Buffer.from(run.replaceAll('%', ''), 'hex').toString('latin1');
    }
  });
}
