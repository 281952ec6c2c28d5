// `howdah/testing`: the suites that the built-in stores and formats pass, for authors of plug-ins.
export type { Check } from './check.js';
export { type FormatCheckOptions, formatChecks } from './format-checks.js';
export { type StoreCheckOptions, storeChecks } from './store-checks.js';
