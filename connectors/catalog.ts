// The registered formats, built-ins included. It is light enough for `howdah --help`, which loads nothing else.
import { addBuiltInFormat } from './datasets/registry.js';
import { FILE_FORMATS } from './formats/index.js';
import { TABLE_FORMATS } from './tables/index.js';

for (const descriptor of [...FILE_FORMATS, ...TABLE_FORMATS]) addBuiltInFormat(descriptor);

export { optionsOf, type Side } from './datasets/common-options.js';
export { formats, inputFormats, loadFormat, outputFormats, registerFormat } from './datasets/registry.js';
