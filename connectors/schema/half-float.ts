// IEEE 754 half precision: a sign, five bits of exponent and ten of fraction.

export function floatOfHalf(bits: number): number {
  const sign = bits >> 15 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  if (exponent === 0x1f) return fraction ? NaN : sign * Infinity;
  return exponent === 0 ? sign * fraction * 2 ** -24 : sign * (1024 + fraction) * 2 ** (exponent - 25);
}

/** Undefined for a number that half precision cannot hold exactly. */
export function halfOfFloat(value: number): number | undefined {
  if (Number.isNaN(value)) return 0x7e00;
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  if (!Number.isFinite(value)) return sign | 0x7c00;
  const exponent = Math.max(-14, Math.floor(Math.log2(Math.abs(value))));
  const bits = sign | (((exponent + 14) << 10) + Math.abs(value) * 2 ** (10 - exponent));
  return exponent <= 15 && floatOfHalf(bits) === value ? bits : undefined;
}
