import { type IoContext, ioContextWith, printWarning } from '../connectors/base/index.js';
import type { Flags } from './flags.js';
import { flagHint } from './report-failure.js';

/** The surroundings of a command. Each warning is shown once, with the flags that it calls for. */
export function commandIo({ conf }: Flags): IoContext {
  return ioContextWith(conf, (message) => printWarning(message + flagHint(message)));
}
