import { corrupt } from '../../base/errors.js';

// Java's own UTF-8 stores each UTF-16 unit alone, so that lone surrogates survive, and NUL in two bytes.

export function modifiedUtf8Length(text: string): number {
  let length = text.length;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit === 0 || unit > 0x7f) length += unit > 0x7ff ? 2 : 1;
  }
  return length;
}

export function encodeModifiedUtf8(text: string, buffer: Buffer, start: number): void {
  let at = start;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit > 0 && unit <= 0x7f) buffer[at++] = unit;
    else {
      if (unit > 0x7ff) buffer[at++] = 0xe0 | (unit >> 12);
      buffer[at++] = unit > 0x7ff ? 0x80 | ((unit >> 6) & 0x3f) : 0xc0 | (unit >> 6);
      buffer[at++] = 0x80 | (unit & 0x3f);
    }
  }
}

/** Also takes standard UTF-8, as Hadoop does. */
export function decodeModifiedUtf8(bytes: Buffer): string {
  const standard = bytes.toString();
  if (!standard.includes('\ufffd')) return standard;
  const units = Buffer.allocUnsafe(bytes.length * 2);
  let length = 0;
  for (let at = 0; at < bytes.length; ) {
    const first = bytes[at++];
    const extra = first < 0x80 ? 0 : first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
    let code = extra === 0 ? first : first & (0x3f >> extra);
    let valid = first < 0x80 || (first >= 0xc0 && first < 0xf5);
    for (let left = extra; left > 0; left--) {
      valid &&= (bytes[at] & 0xc0) === 0x80;
      code = (code << 6) | (bytes[at++] & 0x3f);
    }
    if (!valid || code > 0x10ffff) throw corrupt('A Java string is not valid UTF-8.');
    if (code > 0xffff) length = units.writeUInt16LE(0xd7c0 + (code >> 10), length);
    length = units.writeUInt16LE(code > 0xffff ? 0xdc00 | (code & 0x3ff) : code, length);
  }
  return units.toString('utf16le', 0, length);
}
