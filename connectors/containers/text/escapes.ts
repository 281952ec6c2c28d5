const NUMERIC = /\\(?:x([\da-f]{2})|u([\da-f]{4})|([0-3][0-7]{2}))/gi;

/** A delimiter as Hive, Spark and shells spell it: `\x01`, `\001` and `\u0001` each stand for Ctrl-A. */
export function withCodesResolved(delimiter: string): string {
  if (typeof delimiter !== 'string') return delimiter;
  return delimiter.replace(NUMERIC, (_, byte, unit, octal) =>
    String.fromCharCode(Number.parseInt(byte ?? unit ?? octal, octal ? 8 : 16)),
  );
}
