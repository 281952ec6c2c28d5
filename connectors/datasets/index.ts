// What the executor needs to run a format, beyond the public API.
import type { warnOfLostTypes as WarnOfLostTypes } from './output/lost-types.js';
import type { openPipe as OpenPipe } from './pipe-source.js';

export type { ColumnBatch } from '../schema/columns/column.js';
export { checkOptions } from './check-options.js';
/** @internal */
export type { Pieces } from './format.js';
export { FormCheck, type FormReport } from './input/form-check.js';
export { abortSave, drainInto, writeColumnsTo } from './output/drain.js';

export const openPipe: typeof OpenPipe = async (...args) => (await import('./pipe-source.js')).openPipe(...args);
export const warnOfLostTypes: typeof WarnOfLostTypes = async (...args) =>
  (await import('./output/lost-types.js')).warnOfLostTypes(...args);
export { isPartOfMountTable } from '../stores/registry.js';
