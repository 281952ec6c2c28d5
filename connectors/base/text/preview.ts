import { inspect } from 'node:util';

/** A value in one short line, for an error message. */
export function preview(value: unknown): string {
  const text = inspect(value, {
    depth: 2,
    breakLength: Infinity,
    compact: true,
    maxArrayLength: 8,
    maxStringLength: 60,
  });
  return text.length > 200 ? `${text.slice(0, 200)}…` : text;
}
