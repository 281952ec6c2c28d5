// The body of a batch is a flat list of buffers. This gives each array its own, and unpacks those that are wanted.
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { checkBlockSize } from '../../codecs/damage.js';
import { codecs } from '../../codecs/registry.js';
import { V5 } from './messages.js';
import { type ArrowType, CODECS, damaged, type RecordBatch, TypeId } from './metadata.js';

/** One array of a batch. Where its type has a validity bitmap, that is the first buffer. */
export interface ArrayData {
  type: ArrowType;
  length: number;
  nullCount: number;
  buffers: Buffer[];
  children: ArrayData[];
}

const UNCOMPRESSED = -1n;

/** An array for each of the types, with its buffers as they are stored. */
export function arraysOf(
  types: ArrowType[],
  batch: RecordBatch,
  body: Buffer,
  version: number,
  limits: Limits,
): ArrayData[] {
  const [nodes, regions, variadic] = [batch.nodes.values(), batch.regions.values(), batch.variadic.values()];
  function next<T>(items: Iterator<T>): T {
    const { done, value } = items.next();
    if (done) throw damaged('A batch has fewer arrays than its schema.');
    return value;
  }
  function arrayOf(type: ArrowType): ArrayData {
    const { length, nullCount } = next(nodes);
    if (length < 0) throw damaged('An array has a negative length.');
    // Nulls and runs take no bytes, however many values they stand for.
    if (length * 8 > limits.block)
      throw limitExceeded(limits, 'block', `The memory for an Arrow array of ${length} values`);
    const isView = type.typeId === TypeId.BinaryView || type.typeId === TypeId.Utf8View;
    const buffers: Buffer[] = [];
    for (let left = bufferCount(type, version) + (isView ? Math.max(0, next(variadic)) : 0); left > 0; left--) {
      const { offset, length } = next(regions);
      if (offset < 0 || length < 0 || offset + length > body.length) throw damaged('A buffer is outside its batch.');
      buffers.push(body.subarray(offset, offset + length));
    }
    if (type.typeId === TypeId.Union && version < V5) buffers.shift();
    return { type, length, nullCount, buffers, children: type.children?.map((child) => arrayOf(child.type)) ?? [] };
  }
  const arrays = types.map(arrayOf);
  if (arrays.some(({ length }) => length !== batch.length)) throw damaged('The columns of a batch differ in length.');
  return arrays;
}

function bufferCount({ typeId, mode }: ArrowType, version: number): number {
  switch (typeId) {
    case TypeId.Null:
    case TypeId.RunEndEncoded:
      return 0;
    case TypeId.Struct:
    case TypeId.FixedSizeList:
      return 1;
    case TypeId.Binary:
    case TypeId.Utf8:
    case TypeId.LargeBinary:
    case TypeId.LargeUtf8:
    case TypeId.ListView:
    case TypeId.LargeListView:
      return 3;
    case TypeId.Union:
      return 1 + Number(mode) + Number(version < V5);
    default:
      return 2;
  }
}

/** Decompresses the buffers of these arrays in place. Together they may be as large as a block. */
export async function unpack(arrays: ArrayData[], { compression }: RecordBatch, limits: Limits): Promise<void> {
  if (!compression) return;
  if (!CODECS[compression.codec] || compression.method !== 0) throw damaged('A batch has an unknown codec.');
  const codec = codecs.get(CODECS[compression.codec]);
  let total = 0;
  async function content(stored: Buffer): Promise<Buffer> {
    if (stored.length === 0) return stored;
    if (stored.length < 8) throw damaged('A compressed buffer has no length.');
    if (stored.readBigInt64LE() === UNCOMPRESSED) return stored.subarray(8);
    const size = Number(stored.readBigUInt64LE());
    total += size;
    checkBlockSize(total, limits);
    const bytes = Buffer.allocUnsafeSlow(size);
    let length = 0;
    for await (const chunk of codec.decompress(once(stored.subarray(8)), limits)) {
      if (length + chunk.length > size) throw damaged('A buffer is longer than it says.');
      length += chunk.copy(bytes, length);
    }
    if (length < size) throw damaged('A buffer is shorter than it says.');
    return bytes;
  }
  for (const pending = [...arrays]; pending.length > 0; ) {
    const { buffers, children } = pending.pop() as ArrayData;
    for (const [at, stored] of buffers.entries()) buffers[at] = await content(stored);
    pending.push(...children);
  }
}

async function* once(bytes: Buffer): AsyncGenerator<Buffer> {
  yield bytes;
}

interface ArrayClass<T> {
  new (buffer: ArrayBufferLike, offset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** The first `count` items of a buffer, copied only if they are not aligned. */
export function itemsOf<T>(Items: ArrayClass<T>, buffer: Buffer, count: number): T {
  const bytes = bytesOf(buffer, count * Items.BYTES_PER_ELEMENT);
  const aligned = bytes.byteOffset % Items.BYTES_PER_ELEMENT === 0 ? bytes : new Uint8Array(bytes);
  return new Items(aligned.buffer, aligned.byteOffset, count);
}

export function bytesOf(buffer: Buffer, count: number): Buffer {
  if (buffer.length < count) throw damaged('A buffer is too short for its array.');
  return buffer.subarray(0, count);
}

/** Integers of any width as 32-bit ones. One that does not fit becomes -1, which is no index and no offset. */
export function integersOf(buffer: Buffer, count: number, bitWidth: number, signed = true): Int32Array {
  if (bitWidth === 32) return itemsOf(Int32Array, buffer, count);
  if (bitWidth === 16)
    return new Int32Array(signed ? itemsOf(Int16Array, buffer, count) : itemsOf(Uint16Array, buffer, count));
  if (bitWidth === 8) return new Int32Array(signed ? itemsOf(Int8Array, buffer, count) : bytesOf(buffer, count));
  const halves = itemsOf(Int32Array, buffer, count * 2);
  const integers = new Int32Array(count);
  for (let i = 0; i < count; i++) integers[i] = halves[2 * i + 1] === 0 ? halves[2 * i] : -1;
  return integers;
}
