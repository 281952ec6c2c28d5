// What the executor needs to run a format, beyond the public API.
import type { openPipe as OpenPipe } from './pipe-source.js';

export type { ColumnBatch } from '../schema/columns/column.js';
export { checkOptions } from './check-options.js';
export type { Pieces } from './format.js';
export { FormCheck, type FormReport } from './input/form-check.js';
export { abortSave, drainInto, writeColumnsTo } from './output/drain.js';

export const openPipe: typeof OpenPipe = async (...args) => (await import('./pipe-source.js')).openPipe(...args);
export { isPartOfMountTable } from '../stores/registry.js';
