export { fitToTarget } from '../typed/fit-target.js';
export { surveyOf, untilItFits } from '../typed/widening.js';
export { warnOfUnused } from './options.js';
export { type ConversionSource, describeSource, resolveSources, tableFormatOf } from './sources.js';
export { type RecordStep, stepsFor } from './steps.js';
export { type ConversionTarget, resolveTarget } from './target.js';
export { convertUntilItFits, sampleOf, schemaJsonOf } from './types.js';
