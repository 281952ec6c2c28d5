// What the executor needs to run a format, beyond the public API.

export type { ColumnBatch } from '../schema/columns/column.js';
export { checkOptions } from './check-options.js';
export type { Pieces } from './format.js';
export { abortSave, drainInto, writeColumnsTo } from './output/drain.js';
