/**
 * A size for people to read, such as `1.5 MiB`.
 *
 * @example
 * console.log(formatBytes(1_572_864));
 */
export function formatBytes(bytes: number): string {
  const power = Math.min(5, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const scaled = bytes / 1024 ** power;
  return power === 0 ? `${Math.round(bytes)} B` : `${scaled.toFixed(scaled < 99.95 ? 1 : 0)} ${'KMGTP'[power - 1]}iB`;
}
