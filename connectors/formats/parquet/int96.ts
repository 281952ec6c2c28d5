// The timestamp of Impala, Hive and Spark: nanoseconds within a day, and then a Julian day number.
import type { ByteWriter } from '../../base/bytes/byte-writer.js';
import { viewOf } from '../../base/bytes/chunks.js';
import { type FixedColumn, type FlatColumn, fromBytes, type WideColumn } from '../../schema/columns/column.js';
import { wideAt } from '../../schema/columns/stored.js';

const UNIX_EPOCH_DAY = 2_440_588;
const DAY_NANOS = 86_400_000_000_000n;
/** DAY_NANOS is `DAY_HIGH * 2 ** 32 + DAY_LOW`. */
const DAY_HIGH = 20_116;
const DAY_LOW = 2_437_873_664;
/** Within this many days of 1970, a product with DAY_LOW is exact as a number. */
const NEAR_DAYS = 3_000_000;

/** As nanoseconds since 1970. */
export function readInt96({ length, data }: FixedColumn): FlatColumn {
  const view = viewOf(data);
  const nanos = Buffer.allocUnsafeSlow(length * 16);
  const out = viewOf(nanos);
  for (let from = 0, to = 0; to < nanos.length; from += 12, to += 16) {
    const days = view.getInt32(from + 8, true) - UNIX_EPOCH_DAY;
    if (Math.abs(days) < NEAR_DAYS) {
      const low = days * DAY_LOW + view.getUint32(from, true);
      const high = days * DAY_HIGH + view.getInt32(from + 4, true) + Math.floor(low / 2 ** 32);
      const top = Math.floor(high / 2 ** 32);
      out.setInt32(to, low, true);
      out.setInt32(to + 4, high, true);
      out.setInt32(to + 8, top, true);
      out.setInt32(to + 12, top >> 31, true);
    } else {
      const far = BigInt(days) * DAY_NANOS + view.getBigInt64(from, true);
      // Spark converts through 64-bit microseconds, which wrap around in the far future. Wrapping again undoes that.
      const unwrapped = BigInt.asIntN(64, far / 1000n) * 1000n + (far % 1000n);
      out.setBigInt64(to, unwrapped, true);
      out.setBigInt64(to + 8, unwrapped >> 64n, true);
    }
  }
  return fromBytes('wide', nanos, 16);
}

export function writeInt96(out: ByteWriter, column: WideColumn): void {
  for (let i = 0, at = out.claim(column.length * 12); i < column.length; i++, at += 12) {
    const nanos = wideAt(column, i);
    const withinDay = ((nanos % DAY_NANOS) + DAY_NANOS) % DAY_NANOS;
    out.view.setBigInt64(at, withinDay, true);
    out.view.setInt32(at + 8, Number((nanos - withinDay) / DAY_NANOS) + UNIX_EPOCH_DAY, true);
  }
}
