// What `core/java-formats` needs to exchange values and settings with Hadoop's own classes. It loads on first use.
export { codecClassOf } from './containers/sequence/compression.js';
export { JavaStreamReader } from './schema/java/stream-reader.js';
export { DataInput } from './schema/writables/data-input.js';
export { DataOutput } from './schema/writables/data-output.js';
export { inferWritable } from './schema/writables/infer.js';
export { javaName } from './schema/writables/registry.js';
export { resolveWritable } from './schema/writables/resolve.js';
export { splitAtCommas } from './stores/paths/pattern.js';
