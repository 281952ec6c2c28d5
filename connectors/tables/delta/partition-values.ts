// The log holds a partition's values as text.
import { corrupt } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { Memo } from '../../base/memo.js';
import { zoneOffsets } from '../../schema/calendar.js';
import { valuePresenter } from '../../schema/present.js';
import { scalarStore } from '../../schema/store.js';
import {
  type Field,
  isScalar,
  type ScalarType,
  type Stored,
  type Type,
  typeLabel,
  withoutNull,
} from '../../schema/types.js';

const DAY_SECONDS = 86_400;
const ZONE = 'spark.sql.session.timeZone';

export function partitionParser({ name, type: declared }: Field, io: IoContext): (text?: string | null) => Stored {
  const type = withoutNull(declared);
  if (!isScalar(type)) throw corrupt(`The partition column '${name}' is ${typeLabel(type)}.`);
  const store = scalarStore(type);
  const known = new Memo<string, Stored>(4096);
  function parse(text: string): Stored {
    const value = store(parsed(text, type as ScalarType));
    if (value === undefined) throw corrupt(`The partition value '${text}' of '${name}' is no ${typeLabel(type)}.`);
    if ((type as ScalarType).logical?.name !== 'timestamp' || text.endsWith('Z')) return value;
    // Older writers give the time on their own clocks.
    const zone = io.conf.setting(ZONE);
    if (!zone)
      io.warn(`The partitions of '${name}' have no time zone, so they are read as UTC. ${ZONE} can name another.`);
    return zone ? (store(instantOf(BigInt(value as number), zone)) ?? value) : value;
  }
  return (text) => (text ? known.get(text, () => parse(text)) : null);
}

/** From the microseconds that a zone's clocks show. Where they show them twice, it is the first time, as in Java. */
function instantOf(local: bigint, zone: string): bigint {
  const { offsetAt } = zoneOffsets(zone);
  const seconds = Number(local / 1_000_000n);
  const [before, after] = [offsetAt(seconds - DAY_SECONDS), offsetAt(seconds + DAY_SECONDS)];
  const offset = [before, after].find((each) => offsetAt(seconds - each) === each) ?? before;
  return local - BigInt(offset) * 1_000_000n;
}

function parsed(text: string, { kind, logical }: ScalarType): unknown {
  if (logical || kind === 'string') return text;
  if (kind === 'bytes') return Buffer.from(text);
  if (kind === 'boolean') return /^(true|false)$/i.test(text) ? text.length === 4 : undefined;
  if (kind === 'int' || kind === 'long') return /^[+-]?\d{1,30}$/.test(text) ? BigInt(text) : undefined;
  const number = Number(text.replace(/inf$/, 'Infinity'));
  if (Number.isNaN(number) && text !== 'NaN') return undefined;
  return kind === 'float' ? Math.fround(number) : number;
}

export function partitionText(value: Stored, declared: Type): string | null {
  if (value === null) return null;
  const text = Object.is(value, -0) ? '-0.0' : String(valuePresenter(declared)(value));
  return (withoutNull(declared) as ScalarType).logical?.name === 'local-timestamp' ? text.replace('T', ' ') : text;
}
