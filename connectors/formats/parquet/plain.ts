import type { ByteWriter } from '../../base/bytes/byte-writer.js';
import { HowdahError } from '../../base/errors.js';
import { bytesOf, type FlatColumn } from '../../schema/columns/column.js';
import { halfOfFloat } from '../../schema/half-float.js';
import { writeInt96 } from './int96.js';
import { joinByteArrays } from './kernels.js';
import type { Leaf } from './layout.js';
import { Physical, valueWidth } from './metadata.js';

/** Appends values with no nulls among them, in the plain encoding of the leaf's physical type. */
export function writePlain(out: ByteWriter, values: FlatColumn, leaf: Leaf): void {
  const { type } = leaf.element;
  if (values.layout === 'binary') joinByteArrays(out, values);
  else if (values.layout === 'wide' && type === Physical.INT96) writeInt96(out, values);
  else if (values.layout === 'wide' || (values.layout === 'int64' && type !== Physical.INT64))
    narrow(out, values, leaf);
  else if (values.layout === 'float32' && type !== Physical.FLOAT) writeHalves(out, values.values, leaf);
  else out.bytes(bytesOf(values));
}

/** Decimals and unsigned integers take fewer bytes in the file. Those of a fixed length are big-endian. */
function narrow(out: ByteWriter, values: FlatColumn, leaf: Leaf): void {
  const bytes = bytesOf(values);
  const size = bytes.length / values.length;
  const width = valueWidth(leaf.element);
  const isSigned = leaf.element.logical?.decimal !== undefined;
  const [first, step] = leaf.element.type === Physical.FIXED_LEN_BYTE_ARRAY ? [width - 1, -1] : [0, 1];
  let to = out.claim(values.length * width);
  const { buffer } = out;
  for (let from = 0; from < bytes.length; from += size, to += width) {
    for (let i = 0; i < width; i++) buffer[to + first + i * step] = bytes[from + i];
    const sign = isSigned && bytes[from + width - 1] >= 0x80 ? 0xff : 0;
    for (let i = width; i < size; i++) if (bytes[from + i] !== sign) throw misfit(leaf, 'more digits than its type');
  }
}

function writeHalves(out: ByteWriter, values: Float32Array, leaf: Leaf): void {
  let at = out.claim(values.length * 2);
  for (const value of values) {
    const half = halfOfFloat(value);
    if (half === undefined) throw misfit(leaf, `the value ${value}, which FLOAT16 cannot hold exactly`);
    at = out.buffer.writeUInt16LE(half, at);
  }
}

export function misfit({ path }: Leaf, what: string): HowdahError {
  const message = `The column '${path.join('.')}' has ${what}. Change its type with the option \`types\` or \`schema\`.`;
  return new HowdahError('TYPE_MISMATCH', message);
}
