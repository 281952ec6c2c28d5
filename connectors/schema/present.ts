import { isUtf8 } from 'node:buffer';
import { exactNumber } from '../base/bytes/int64.js';
import { corrupt } from '../base/errors.js';
import { formatDecimal, integerOfBytes } from './decimal.js';
import { formatDate, formatTime, formatTimestamp } from './temporal.js';
import { isReadAsNumber, type Logical, type ScalarType, type Stored } from './types.js';

export type Longs = 'bigint' | 'number';

/** Turns what a file holds into its JavaScript form. */
export type Present = (stored: Stored) => unknown;

/** How the values of a type are shown to the user, or undefined where that is as they are stored. */
export function presenter(type: ScalarType, longs?: Longs): Present | undefined {
  if (type.logical) return logicalPresenter(type.logical);
  if (type.kind !== 'long') return undefined;
  if (longs === undefined && isReadAsNumber(type)) return numberIfExact;
  return (longs === 'number' ? exactNumber : BigInt) as Present;
}

function logicalPresenter(logical: Logical): Present {
  switch (logical.name) {
    case 'decimal':
      return (stored) =>
        formatDecimal(Buffer.isBuffer(stored) ? integerOfBytes(stored) : (stored as number | bigint), logical.scale);
    case 'date':
      return (stored) => formatDate(stored as number);
    case 'time':
      return (stored) => formatTime(Number(stored), logical.unit);
    case 'timestamp':
    case 'local-timestamp':
      return (stored) => formatTimestamp(stored as number | bigint, logical.unit, logical.name === 'timestamp');
    case 'uuid':
      return (stored) => (Buffer.isBuffer(stored) ? formatUuid(stored.toString('hex')) : stored);
    case 'duration':
      return (stored) => {
        const [months, days, milliseconds] = [0, 4, 8].map((at) => (stored as Buffer).readUInt32LE(at));
        return { months, days, milliseconds };
      };
  }
}

export function formatUuid(hex: string): string {
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function numberIfExact(stored: Stored): Stored {
  return Number.isSafeInteger(Number(stored)) ? Number(stored) : stored;
}

/** Decodes a stored string. Bytes that are not UTF-8 are an error, where Node would replace them. */
export function decodeString(bytes: Buffer, start = 0, end = bytes.length): string {
  const text = bytes.toString(undefined, start, end);
  if (text.includes('\ufffd') && !isUtf8(bytes.subarray(start, end))) {
    throw corrupt('A string holds bytes that are not UTF-8.');
  }
  return text;
}
