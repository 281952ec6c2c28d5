import type { ByteWriter } from '../../base/bytes/byte-writer.js';
import { codeAt } from '../../base/text/characters.js';
import { bytesOfInteger } from '../../schema/decimal.js';
import type { Stored } from '../../schema/types.js';
import { writeInt96 } from './int96.js';
import { Physical } from './metadata.js';

/** Up to this length, copying characters in JavaScript beats a call into Buffer's native code. */
const SHORT_STRING = 48;

/** Appends a value in the plain encoding, except that a boolean takes a whole byte until its page is finished. */
export function writePlain(out: ByteWriter, type: Physical, width: number, value: Stored): void {
  if (type === Physical.BYTE_ARRAY) {
    if (typeof value === 'string') writeString(out, value);
    else writeBytes(out, value as Uint8Array);
    return;
  }
  const at = out.claim(width);
  const { view } = out;
  switch (type) {
    case Physical.BOOLEAN:
      view.setUint8(at, value ? 1 : 0);
      break;
    case Physical.INT32:
      view.setInt32(at, Number(value), true);
      break;
    case Physical.INT64:
      if (typeof value === 'number') {
        view.setInt32(at, value, true);
        view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
      } else view.setBigInt64(at, value as bigint, true);
      break;
    case Physical.INT96:
      writeInt96(view, at, BigInt(value as number | bigint));
      break;
    case Physical.FLOAT:
      view.setFloat32(at, value as number, true);
      break;
    case Physical.DOUBLE:
      view.setFloat64(at, value as number, true);
      break;
    default:
      out.buffer.set(typeof value === 'bigint' ? bytesOfInteger(value, width) : (value as Uint8Array), at);
  }
}

function writeBytes(out: ByteWriter, bytes: Uint8Array): void {
  const at = out.claim(4);
  out.view.setInt32(at, bytes.length, true);
  out.bytes(bytes);
}

function writeString(out: ByteWriter, text: string): void {
  const { length } = text;
  out.reserve(4 + (length > 4096 ? Buffer.byteLength(text) : 3 * length));
  const { buffer } = out;
  const start = out.length + 4;
  let size = 0;
  if (length <= SHORT_STRING) {
    for (; size < length; size++) {
      const code = codeAt(text, size);
      if (code > 0x7f) break;
      buffer[start + size] = code;
    }
  }
  if (size < length) size = buffer.write(text, start);
  out.view.setInt32(start - 4, size, true);
  out.length = start + size;
}
