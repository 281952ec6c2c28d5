// Bits fill each byte from its low end, as in Arrow and Parquet.

export function bitAt(bitmap: Uint8Array, index: number): number {
  return (bitmap[index >> 3] >> (index & 7)) & 1;
}

export function setBit(bitmap: Uint8Array, index: number): void {
  bitmap[index >> 3] |= 1 << (index & 7);
}

export function emptyBitmap(length: number): Uint8Array {
  return new Uint8Array((length + 7) >> 3);
}

/** Packs flags that are each 0 or 1. */
export function bitmapOf(flags: Uint8Array): Uint8Array {
  const bitmap = emptyBitmap(flags.length);
  for (let i = 0; i < flags.length; i++) bitmap[i >> 3] |= flags[i] << (i & 7);
  return bitmap;
}

/** The same, but undefined where every flag is 1. */
export function validityOf(flags: Uint8Array): Uint8Array | undefined {
  return flags.includes(0) ? bitmapOf(flags) : undefined;
}

/** How many of the first `length` bits are set. */
export function countBits(bitmap: Uint8Array, length: number): number {
  let count = 0;
  for (let at = 0; at < length >> 3; at++) {
    const pairs = bitmap[at] - ((bitmap[at] >> 1) & 0x55);
    const nibbles = (pairs & 0x33) + ((pairs >> 2) & 0x33);
    count += (nibbles + (nibbles >> 4)) & 0x0f;
  }
  for (let i = length & ~7; i < length; i++) count += bitAt(bitmap, i);
  return count;
}

/** Where the set bits among the first `length` are. Its time goes by their number, which suits sparse columns. */
export function positionsOf(bitmap: Uint8Array, length: number): Int32Array {
  const positions = new Int32Array(countBits(bitmap, length));
  for (let at = 0, count = 0; count < positions.length; at++) {
    for (let bits = bitmap[at]; bits !== 0 && count < positions.length; bits &= bits - 1) {
      positions[count++] = at * 8 + 31 - Math.clz32(bits & -bits);
    }
  }
  return positions;
}

export function sliceBits(bitmap: Uint8Array, from: number, to: number): Uint8Array {
  if ((from & 7) === 0) return bitmap.subarray(from >> 3, (to + 7) >> 3);
  const part = emptyBitmap(to - from);
  const first = from >> 3;
  const last = bitmap.length - 1;
  for (let at = 0; at < part.length; at++) {
    part[at] = (bitmap[first + at] | (bitmap[Math.min(first + at + 1, last)] << 8)) >> (from & 7);
  }
  return part;
}

export function takeBits(bitmap: Uint8Array, rows: Int32Array): Uint8Array {
  const taken = emptyBitmap(rows.length);
  for (let i = 0; i < rows.length; i++) taken[i >> 3] |= bitAt(bitmap, rows[i]) << (i & 7);
  return taken;
}

/** Copies `count` bits to where `target` has only zeros, from its bit `at`. With no source, they are all 1. */
export function copyBits(source: Uint8Array | undefined, count: number, target: Uint8Array, at: number): void {
  for (let i = 0; i < count; i += 8) {
    const bits = ((source ? source[i >> 3] : 0xff) & (0xff >> Math.max(0, i + 8 - count))) << (at & 7);
    target[(at + i) >> 3] |= bits;
    if (bits > 0xff) target[((at + i) >> 3) + 1] |= bits >> 8;
  }
}
