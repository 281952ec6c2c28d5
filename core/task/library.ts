import * as connectors from '../../connectors/index.js';
import { JavaInputFormat, JavaOutputFormat } from '../java-formats/index.js';
import * as operators from '../operators/index.js';
import * as partitioners from '../partitioners.js';
import * as order from '../records/order.js';
import { StorageLevel } from '../storage-level.js';

/** Howdah's own functions and classes. Every worker has them, so a closure that uses one sends only its name. */
export const library = new Map<string, object>();
for (const [name, value] of Object.entries({
  ...connectors,
  ...operators,
  ...partitioners,
  ...order,
  JavaInputFormat,
  JavaOutputFormat,
  StorageLevel,
})) {
  library.set(name, value);
  if (typeof value === 'function' && value.prototype) library.set(`${name}.prototype`, value.prototype);
}

/** The registries whose plug-ins travel with each job. */
export const registries: connectors.Registry<unknown>[] = [
  connectors.fileSystems,
  connectors.codecs,
  connectors.inputFormats,
  connectors.outputFormats,
  connectors.writables,
];

/** What travels in the place of a value that is not copied. */
export type Token = { library: string } | { broadcast: number } | { accumulator: number };
