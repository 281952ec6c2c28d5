import { HowdahError } from '../base/errors.js';
import { invalidOption } from '../base/options.js';
import type { SaveMode, WriteOptions } from '../datasets/format.js';
import { MODES } from '../datasets/save-mode.js';

/** For a table whose rows are in files. */
export function checkFolderSave({ mode = 'error', singleFile }: WriteOptions): void {
  if (!MODES.includes(mode)) throw invalidOption('mode', `one of ${MODES.join(', ')}`, mode);
  if (singleFile) throw new HowdahError('INVALID_ARGUMENT', 'A table is a folder, so it cannot go with singleFile.');
}

/** Whether a save to a database goes ahead. Its table exists beforehand, so the modes ask whether that has a row. */
export async function mayWrite(mode: SaveMode | undefined, uri: string, hasRows: () => Promise<boolean>) {
  if (mode === undefined || mode === 'append') return true;
  if (mode !== 'error' && mode !== 'ignore') {
    const advice = 'A save replaces the rows that have the same key; to start afresh, truncate the table first.';
    throw new HowdahError('INVALID_ARGUMENT', `Tables do not take the mode '${mode}'. ${advice}`, { uri });
  }
  if (!(await hasRows())) return true;
  if (mode === 'ignore') return false;
  throw new HowdahError('ALREADY_EXISTS', `${uri} already has rows. Use mode 'append' to write to it anyway.`, { uri });
}
