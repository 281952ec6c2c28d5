import { isAscii, isUtf8 } from 'node:buffer';
import { corrupt, HowdahError } from '../errors.js';

/** A character encoding that never replaces anything. */
export interface Encoding {
  name: string;
  /** Bytes in a code unit. Where it is 1, ASCII text is written as ASCII. */
  unit: 1 | 2 | 4;
  /** Whether the later bytes of a character can look like ASCII, as in GBK and Shift JIS. */
  hidesAscii?: boolean;
  /** `undefined` unless the bytes are whole, valid characters. */
  decode(bytes: Buffer): string | undefined;
  /** `undefined` unless the encoding has every character. */
  encode(text: string): Buffer | undefined;
}

export const utf8: Encoding = {
  name: 'UTF-8',
  unit: 1,
  decode: (bytes) => (isAscii(bytes) ? bytes.toString('latin1') : isUtf8(bytes) ? bytes.toString() : undefined),
  encode: (text) => (text.isWellFormed() ? Buffer.from(text) : undefined),
};

/** TextDecoder would take this name for windows-1252. Java, like Node's Buffer, maps each byte to its own number. */
const latin1: Encoding = {
  name: 'ISO-8859-1',
  unit: 1,
  decode: (bytes) => bytes.toString('latin1'),
  encode: (text) => (/[\u0100-\uffff]/.test(text) ? undefined : Buffer.from(text, 'latin1')),
};

function utf16(name: string, toLittleEndian: (bytes: Buffer) => Buffer): Encoding {
  return {
    name,
    unit: 2,
    decode(bytes) {
      const text = bytes.length % 2 === 0 ? toLittleEndian(bytes).toString('utf16le') : undefined;
      return text?.isWellFormed() ? text : undefined;
    },
    encode: (text) => (text.isWellFormed() ? toLittleEndian(Buffer.from(text, 'utf16le')) : undefined),
  };
}

const utf16le = utf16('UTF-16LE', (bytes) => bytes);
const utf16be = utf16('UTF-16BE', (bytes) => Buffer.from(bytes).swap16());
const BUILT_IN = new Map(Object.entries({ utf8, latin1, iso88591: latin1, utf16: utf16le, utf16le, utf16be }));

/** An unknown name is INVALID_ARGUMENT. */
export async function encodingNamed(name = 'utf8'): Promise<Encoding> {
  const key = String(name)
    .toLowerCase()
    .replace(/[^a-z0-9]/g, '');
  return BUILT_IN.get(key) ?? fromIconv(key === 'utf32' ? 'utf32le' : key, name);
}

/** Node's TextDecoder is not used: its tables differ between versions, and it cannot encode. */
async function fromIconv(key: string, name: string): Promise<Encoding> {
  const iconv = (await import('iconv-lite')).default;
  const wide = /^(utf32|ucs4)[lb]e$/.test(key);
  const sample = '+&\r\nAz';
  if (!iconv.encodingExists(key) || !(wide || iconv.encode(sample, key).toString('latin1') === sample)) {
    const advice = 'Use a name such as utf-8, utf-16le, windows-1252, latin1, gbk or shift_jis.';
    throw new HowdahError('INVALID_ARGUMENT', `Unknown encoding '${name}'. ${advice}`);
  }
  const decode = (bytes: Buffer) => iconv.decode(bytes, key, { stripBOM: false });
  const highBytes = Buffer.from(Array.from({ length: 128 }, (_, i) => 128 + i));
  const encoding: Encoding = {
    name,
    unit: wide ? 4 : 1,
    hidesAscii: !wide && decode(highBytes).length < highBytes.length,
    decode(bytes) {
      if (wide ? bytes.length % 4 !== 0 : isAscii(bytes)) return wide ? undefined : bytes.toString('latin1');
      const text = decode(bytes);
      // The library marks bad bytes with U+FFFD, which a few encodings can also spell.
      const replaced =
        text.includes('\ufffd') && !((wide || key === 'gb18030') && iconv.encode(text, key).equals(bytes));
      return replaced || !text.isWellFormed() ? undefined : text;
    },
    encode(text) {
      const bytes = iconv.encode(text, key);
      return encoding.decode(bytes) === text ? bytes : undefined;
    },
  };
  return encoding;
}

const BYTE_ORDER_MARKS = [
  ['efbbbf', 'UTF-8'],
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
];

/** The bytes that `detectEncoding` wants to see. */
export const SAMPLE_SIZE = 16;

/** A file's encoding and the length of its byte-order mark, which outranks `option`. Later splits have no `head`. */
export async function detectEncoding(
  head: Buffer | undefined,
  option?: string,
): Promise<{ encoding: Encoding; mark: number }> {
  const named = await encodingNamed(option);
  const hex = head?.toString('hex') ?? '';
  const marked = BYTE_ORDER_MARKS.find(([mark]) => hex.startsWith(mark));
  if (marked) return { encoding: await encodingNamed(marked[1]), mark: marked[0].length / 2 };
  // Unmarked UTF-16 is often valid UTF-8 too, with a NUL beside each letter.
  const likely = /^((?!00)..00){4}/.test(hex) ? utf16le : /^(00(?!00)..){4}/.test(hex) ? utf16be : undefined;
  if (likely && (option === undefined || (named.unit === 2 && named !== likely))) {
    const advice = `Set the option encoding to '${likely.name.toLowerCase()}', or to 'utf-8' to keep the NUL bytes.`;
    throw corrupt(`The text looks like ${likely.name} with no byte-order mark. ${advice}`);
  }
  return { encoding: named, mark: 0 };
}

/** Decodes all but a character that is cut at the end. `undefined` if something before that is invalid. */
export function decodeWholeCharacters(bytes: Buffer, encoding: Encoding): { text: string; used: number } | undefined {
  for (let used = bytes.length; used > bytes.length - 4 && used >= 0; used--) {
    const text = encoding.decode(bytes.subarray(0, used));
    if (text !== undefined) return { text, used };
  }
  return undefined;
}

/** The length of the valid text with which `bytes` start. */
export function validLength(bytes: Buffer, encoding: Encoding): number {
  let at = 0;
  // The step grows while all is well, so the cost follows the result and not the length of `bytes`.
  for (let step = 4; step >= 4; ) {
    const used = decodeWholeCharacters(bytes.subarray(at, at + step), encoding)?.used ?? 0;
    at += used;
    step = used > 0 ? Math.min(step * 2, 65536) : step / 2;
  }
  return at;
}

/** The error for `bytes` that do not decode. `offsetOf` turns an index in them into a place in the file. */
export function undecodable(bytes: Buffer, encoding: Encoding, uri: string, offsetOf: (index: number) => number) {
  const at = validLength(bytes, encoding);
  const shown = bytes.toString('hex', at, at + 4).replace(/..(?!$)/g, '$& ');
  const isBinary = encoding.unit === 1 && bytes.includes(0);
  const advice =
    "Set the option encoding to the file's own, such as 'windows-1252', 'gbk' or 'shift_jis'." +
    (isBinary ? ' It also holds NUL bytes, so it may not be text: `howdah inspect` tells its format.' : '');
  return new HowdahError('BAD_RECORD', `The bytes ${shown} are not valid ${encoding.name}. ${advice}`, {
    uri,
    offset: offsetOf(at),
  });
}
