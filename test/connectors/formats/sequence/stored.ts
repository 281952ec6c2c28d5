import { javaScriptValues } from '../../base/serialization/samples.js';
import { jvmSamples, writableSamples } from './samples.js';
import { layouts, numbered } from './support.js';

const isShort = (value) => typeof value !== 'string' || value.length < 1000;
const small = { syncInterval: 100, conf: { 'io.seqfile.compress.blocksize': 150, 'io.map.index.interval': 4 } };
const objects = [
  ...javaScriptValues(),
  ...Object.values(jvmSamples).flatMap((each) => each.filter(isShort).slice(0, 5)),
];

/** What each file in fixtures/compatibility/0.1 holds, and the options that release 0.1 wrote it with. */
export const storedFiles = [
  ...layouts().map((layout) => ({
    name: `${layout.compressionType}${layout.codec ? `-${layout.codec}` : ''}.seq`,
    format: 'seq',
    records: numbered(12),
    options: { ...layout, ...small, metadata: { by: 'howdah' } },
  })),
  ...Object.entries(writableSamples).map(([valueClass, values]) => ({
    name: `${valueClass}.seq`,
    format: 'seq',
    records: values.filter(isShort).map((value) => [null, value]),
    options: { valueClass },
  })),
  { name: 'sorted.map', format: 'map', records: numbered(12), options: small },
  ...['2.12', '2.13'].map((scalaVersion) => ({
    name: `values-${scalaVersion}.object`,
    format: 'object',
    records: objects,
    options: { scalaVersion },
  })),
];

export const storedPath = (name: string) => `fixtures/compatibility/0.1/${name}`;
