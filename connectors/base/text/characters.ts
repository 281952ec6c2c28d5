const { charCodeAt } = String.prototype;

/**
 * For loops over strings of any origin. V8 has many layouts of string, and once `text.charCodeAt` or `text.length` has
 * seen five, each use of it is a slow look-up. So such a loop calls this, and reads the length once.
 */
export function codeAt(text: string, index: number): number {
  return charCodeAt.call(text, index);
}
