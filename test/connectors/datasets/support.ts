import { join } from 'node:path';
import { writeBatches } from 'howdah/connectors';
import { scratch } from '../../support/scratch.js';

export const record = (fields: Record<string, unknown>, name = 'Row') => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});
export const optional = (type: unknown) => ['null', type];
export const decimal = (precision: number, scale: number) => ({
  type: 'bytes',
  logicalType: 'decimal',
  precision,
  scale,
});
export const time = (logicalType: string) => ({ type: logicalType === 'date' ? 'int' : 'long', logicalType });

/** A folder with a file for each name, of these fields and records, in the format that the name ends in. */
export async function folderOf(files: Record<string, [fields: Record<string, unknown>, records: unknown[]]>) {
  const folder = scratch();
  for (const [name, [fields, records]] of Object.entries(files)) {
    const format = name.split('.').at(-1) as string;
    const conf = { 'howdah.local.fsync': false };
    await writeBatches(format, join(folder, name), [records], { schema: record(fields), singleFile: true, conf });
  }
  return folder;
}
