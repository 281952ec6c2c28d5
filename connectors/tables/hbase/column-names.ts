import { isUtf8 } from 'node:buffer';
import { utf8 } from '../../base/text/encodings.js';

const ESCAPE = /\\x([\dA-F]{2})/;

/** `family:qualifier` as text that `parseColumn` turns back into the same bytes. */
export function columnName(family: Buffer, qualifier: Buffer): string {
  return `${escaped(family)}:${escaped(qualifier)}`;
}

/** Text stays as it is, unless it looks like an escape. Other bytes are shown as HBase's shell shows them. */
function escaped(bytes: Buffer): string {
  const text = isUtf8(bytes) ? bytes.toString() : undefined;
  if (text !== undefined && !ESCAPE.test(text)) return text;
  return bytes
    .toString('latin1')
    .replace(/[^ -[\]-~]/g, (char) => `\\x${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
}

/** A name with no colon is a whole family. What is not a name gives `undefined`. */
export function parseColumn(name: unknown): { family: Buffer; qualifier?: Buffer } | undefined {
  if (typeof name !== 'string' || !utf8.encode(name)) return undefined;
  const colon = name.indexOf(':');
  const family = unescaped(colon < 0 ? name : name.slice(0, colon));
  if (family.length === 0 || family.length > 127) return undefined;
  return colon < 0 ? { family } : { family, qualifier: unescaped(name.slice(colon + 1)) };
}

function unescaped(text: string): Buffer {
  return Buffer.concat(text.split(ESCAPE).map((piece, index) => Buffer.from(piece, index % 2 ? 'hex' : 'utf8')));
}
