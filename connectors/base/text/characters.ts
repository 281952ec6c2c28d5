const { charCodeAt } = String.prototype;

/**
 * For loops over strings of any origin. V8 has many layouts of string, and once `text.charCodeAt` or `text.length` has
 * seen five, each use of it is a slow look-up. So such a loop calls this, and reads the length once.
 */
export function codeAt(text: string, index: number): number {
  return charCodeAt.call(text, index);
}

/** The order of UTF-8 bytes. JavaScript's own order puts emoji before U+E000 to U+FFFF. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let index = 0; index < shared; index++) {
    if (a.charCodeAt(index) !== b.charCodeAt(index)) return (a.codePointAt(index) ?? 0) - (b.codePointAt(index) ?? 0);
  }
  return a.length - b.length;
}
