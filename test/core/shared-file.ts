/** Enough JSON Lines for the threads to share one output file. */
export const sharedRecords = Array.from({ length: 90_000 }, (_, n) => ({
  n,
  half: n + 0.5,
  text: `${'象 and word '.repeat(n % 7)}#${n}`,
}));
export const sharedLines = sharedRecords.map((record) => `${JSON.stringify(record)}\n`).join('');
