// The helpers that `core/` and `cli/` share with the connectors.
export { Condition, inBackground, mapConcurrently } from './async/concurrency.js';
export { chain, type Segment } from './async/iterators.js';
export { ByteWriter } from './bytes/byte-writer.js';
export { ChunkReader } from './bytes/chunk-reader.js';
export { asBuffer } from './bytes/chunks.js';
export { checkSettings } from './conf/check-settings.js';
export { Conf, parseBytes, type Settings } from './conf/conf.js';
export { limitsOf } from './conf/limits.js';
export { loadConf } from './conf/load.js';
export {
  asSentence,
  cancelled,
  type ErrorCode,
  type ErrorDetails,
  errnoOf,
  HowdahError,
  hasCode,
  messageOf,
} from './errors.js';
export type { IoContext, IoMetrics } from './io-context.js';
export { ioContextWith } from './io-context.js';
export { stringifyJson } from './json/stringify.js';
export { losesOrder, withKeyOrder } from './key-order.js';
export { append, asArray, countWhile, isPair, sum } from './lists.js';
export { Memo } from './memo.js';
export { seededRandom } from './random.js';
export type { ClassTable } from './serialization/classes.js';
export { decodeValue } from './serialization/decode.js';
export { encodeValue } from './serialization/encode.js';
export { codeAt } from './text/characters.js';
export { formatBytes } from './text/format-bytes.js';
export { preview } from './text/preview.js';
export { propertySource } from './text/properties.js';
export { onceEach, printWarning } from './warnings.js';
