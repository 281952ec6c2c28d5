/** A seeded generator of numbers in [0, 1): the same seed and stream give the same numbers everywhere (sfc32). */
export function seededRandom(seed: number, stream = 0): () => number {
  let a = seed | 0;
  let b = (seed / 2 ** 32) ^ ((seed % 1) * 2 ** 32);
  let c = stream | 0;
  let counter = 1;
  function next(): number {
    const sum = (a + b + counter++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + sum) | 0;
    return (sum >>> 0) / 2 ** 32;
  }
  // Similar seeds start with similar numbers.
  for (let i = 0; i < 16; i++) next();
  return next;
}
