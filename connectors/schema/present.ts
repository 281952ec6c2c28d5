import { isUtf8 } from 'node:buffer';
import { exactNumber } from '../base/bytes/int64.js';
import { corrupt } from '../base/errors.js';
import { formatDecimal, integerOfBytes } from './decimal.js';
import { formatDate, formatTime, formatTimestamp } from './temporal.js';
import {
  branchName,
  isReadAsNumber,
  type Logical,
  type RecordType,
  recordMaker,
  type ScalarType,
  type Stored,
  type Type,
} from './types.js';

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

/** The same for any type, nested or not. */
export function valuePresenter(root: Type, longs?: Longs): Present {
  const records = new Map<RecordType, Present>();

  function compile(type: Type): Present {
    const present = withValue(type);
    return (stored) => (stored === null ? null : present(stored));
  }

  function withValue(type: Type): Present {
    switch (type.kind) {
      case 'record':
        return records.get(type) ?? record(type);
      case 'array': {
        const item = compile(type.items);
        return (stored) => (stored as Stored[]).map(item);
      }
      case 'map': {
        const [key, value] = [compile(type.keys), compile(type.values)];
        return (stored) => new Map((stored as Stored[][]).map((pair) => [key(pair[0]), value(pair[1])]));
      }
      case 'union': {
        const members = type.members.map(withValue);
        if (members.length < 2) return members[0];
        return (stored) => {
          const slot = (stored as Stored[]).findIndex((each) => each !== null);
          const value = members[slot]((stored as Stored[])[slot]);
          return type.wrapped ? { [branchName(type.members[slot])]: value } : value;
        };
      }
      default:
        return presenter(type, longs) ?? ((stored) => stored);
    }
  }

  function record(type: RecordType): Present {
    const names = type.fields.map(({ name }) => name);
    const makeRecord = recordMaker(names);
    const fields: Present[] = [];
    const present: Present = (stored) => {
      const made = makeRecord();
      for (let at = 0; at < names.length; at++) made[names[at]] = fields[at]((stored as Stored[])[at]);
      return made;
    };
    records.set(type, present);
    for (const field of type.fields) fields.push(compile(field.type));
    return present;
  }

  return compile(root);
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
  if (text.includes('\ufffd') && !isUtf8(bytes.subarray(start, end))) throw notUtf8();
  return text;
}

export const notUtf8 = () => corrupt('A string holds bytes that are not UTF-8.');
