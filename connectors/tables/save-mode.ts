import { HowdahError } from '../base/errors.js';
import type { SaveMode } from '../datasets/format.js';

/** Whether a save goes ahead. A table always exists beforehand, so the modes ask whether it holds a row. */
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
