// What the executor needs to run a format, beyond the public API.
export { checkOptions } from './check-options.js';
export { abortSave, drainInto } from './output/drain.js';
