import type { ByteWriter } from './byte-writer.js';

/** Seven bits in each byte, the lowest first, as Thrift and Protocol Buffers have it. `value` is not negative. */
export function writeVarint(out: ByteWriter, value: number | bigint): void {
  let rest = value;
  if (typeof rest === 'bigint') for (; rest > 0x7fn; rest >>= 7n) out.byte(Number(rest & 0x7fn) | 0x80);
  else for (; rest > 0x7f; rest = Math.floor(rest / 128)) out.byte((rest & 0x7f) | 0x80);
  out.byte(Number(rest));
}
