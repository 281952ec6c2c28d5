// An offset is a position in `bytes`, or one that the builder gave.

declare module '@uwdata/flechette/src/decode/block.js' {
  export function decodeBlocks(bytes: Uint8Array, offset: number): unknown;
}
declare module '@uwdata/flechette/src/decode/dictionary-batch.js' {
  export function decodeDictionaryBatch(bytes: Uint8Array, offset: number, version: number): unknown;
}
declare module '@uwdata/flechette/src/decode/record-batch.js' {
  export function decodeRecordBatch(bytes: Uint8Array, offset: number, version: number): unknown;
}
declare module '@uwdata/flechette/src/decode/schema.js' {
  export function decodeSchema(bytes: Uint8Array, offset: number, version: number): unknown;
}
declare module '@uwdata/flechette/src/encode/builder.js' {
  export class Builder {
    constructor(sink: { write(bytes: Uint8Array): void; pad(count: number): void });
  }
}
declare module '@uwdata/flechette/src/encode/footer.js' {
  export function writeFooter(builder: object, schema: object, dictionaries: object[], batches: object[]): void;
}
declare module '@uwdata/flechette/src/encode/message.js' {
  export function writeMessage(builder: object, kind: number, offset: number, bodyLength: number): void;
}
declare module '@uwdata/flechette/src/encode/record-batch.js' {
  export function encodeRecordBatch(builder: object, batch: object, compression?: object): number;
}
declare module '@uwdata/flechette/src/encode/schema.js' {
  export function encodeSchema(builder: object, schema: object): number;
}
