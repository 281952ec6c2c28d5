// The parts of flechette that encode and decode Arrow's metadata. Its public API works on whole tables in memory, so
// these come from inside it, which is why it is pinned and bundled. flechette.d.ts declares them.

export { decodeBlocks } from '@uwdata/flechette/src/decode/block.js';
export { decodeDictionaryBatch } from '@uwdata/flechette/src/decode/dictionary-batch.js';
export { decodeRecordBatch } from '@uwdata/flechette/src/decode/record-batch.js';
export { decodeSchema } from '@uwdata/flechette/src/decode/schema.js';
export { Builder } from '@uwdata/flechette/src/encode/builder.js';
export { writeFooter } from '@uwdata/flechette/src/encode/footer.js';
export { writeMessage } from '@uwdata/flechette/src/encode/message.js';
export { encodeRecordBatch } from '@uwdata/flechette/src/encode/record-batch.js';
export { encodeSchema } from '@uwdata/flechette/src/encode/schema.js';
