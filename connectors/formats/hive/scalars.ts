// Scalars as Hive spells them.
import { base64 } from '../../base/bytes/base64.js';
import { HowdahError } from '../../base/errors.js';
import { presenter } from '../../schema/present.js';
import { scalarStore } from '../../schema/store.js';
import type { ScalarType, Stored } from '../../schema/types.js';

const NUMBER = /^([+-]?)(?=\.?\d)0*([1-9]\d*)?(?:\.(\d*))?([eE][+-]?\d+)?$/;
const BASE64 = /^[\w+/-]*={0,2}$/;

/** Gives undefined for text that the type cannot hold. */
export function scalarParser(type: ScalarType): (text: string) => Stored | undefined {
  const store = scalarStore(type);
  if (type.logical?.name === 'decimal') return (text) => store(plainNumber(text));
  if (type.logical) return store;
  switch (type.kind) {
    case 'boolean':
      return (text) => (/^(true|false)$/i.test(text) ? text.length === 4 : undefined);
    case 'int':
    case 'long':
      return (text) => (/^[+-]?\d{1,40}$/.test(text) ? store(BigInt(text)) : undefined);
    case 'float':
    case 'double':
      return (text) => {
        if (/^(NaN|[+-]?Infinity)$/.test(text)) return Number(text);
        const number = type.kind === 'float' ? Math.fround(Number(text)) : Number(text);
        return plainNumber(text) && Number.isFinite(number) ? number : undefined;
      };
    case 'bytes':
    case 'fixed':
      // As in Hive, what is not base64 stands for itself.
      return (text) => store(Buffer.from(text, BASE64.test(text) ? 'base64' : 'utf8'));
    default:
      return store;
  }
}

/** With no plus sign, leading zeros or bare point, all of which Java allows. */
function plainNumber(text: string): string | undefined {
  const [found, sign, whole = '0', fraction = '', exponent = ''] = (text.length <= 2000 && NUMBER.exec(text)) || [];
  return found && `${sign === '-' ? sign : ''}${whole}${fraction && `.${fraction}`}${exponent}`;
}

/** For a value that is not null, before any escapes. */
export function scalarPrinter(type: ScalarType, path: string): (value: Stored) => string {
  const { kind, logical } = type;
  if (logical?.name === 'duration') {
    throw new HowdahError('UNSUPPORTED', `Hive text cannot hold the field '${path}', a duration. Leave it out.`);
  }
  if (logical) {
    const present = presenter(type) as (value: Stored) => string;
    const isTimestamp = logical.name === 'timestamp' || logical.name === 'local-timestamp';
    return isTimestamp ? (value) => present(value).replace('T', ' ').replace('Z', '') : present;
  }
  if (kind === 'bytes' || kind === 'fixed') return (value) => base64(value as Uint8Array);
  if (kind !== 'float' && kind !== 'double') return String;
  return (value) => (Object.is(value, -0) ? '-0.0' : String(kind === 'float' ? shortest(value as number) : value));
}

/** The number with the fewest digits that rounds to this float. */
function shortest(float: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const number = Number(float.toPrecision(digits));
    if (Math.fround(number) === float) return number;
  }
  return Number(float.toPrecision(9));
}
