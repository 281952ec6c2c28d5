import { HowdahError } from '../../../base/errors.js';
import type { Column, Int64Column, WideColumn } from '../../../schema/columns/column.js';
import type { TimeUnit } from '../../../schema/types.js';
import { Encoding, StreamKind } from '../messages.js';
import { EPOCH, LATE_NANOS, MAX_SECONDS, NANO_FACTORS, PER_SECOND } from '../timestamps.js';
import type { Node } from '../tree.js';
import { ColumnWriter, dense, type StripeState } from './column-writer.js';
import { IntegerEncoder } from './integers.js';
import { highOf, wordsOf } from './numbers.js';
import { widen } from './statistics.js';

export const DEFAULT_ZONE = 'UTC';
/**
 * The last second before 1970 cannot have a fraction, as it would be stored as the first one of 1970. Yet -1 ms is a
 * common value. Readers give the time on the writer's clock, so a stripe that says it was written an hour behind UTC
 * holds the same times, and has that gap an hour earlier. No encoding also suits older C++ readers.
 */
const SPARE_ZONE = 'Etc/GMT+1';
const SPARE_GAP = -3601;

export class TimestampWriter extends ColumnWriter {
  readonly #seconds = new IntegerEncoder(StreamKind.DATA, this.stripe.compression, true);
  readonly #nanos = new IntegerEncoder(StreamKind.SECONDARY, this.stripe.compression, false);
  protected override streams = [this.#seconds, this.#nanos];
  protected override encoding = { kind: Encoding.DIRECT_V2 };

  constructor(
    node: Node,
    stripe: StripeState,
    private readonly unit: TimeUnit,
  ) {
    super(node, stripe);
  }

  protected writeValues(column: Column, rows: Int32Array | undefined): void {
    const counts = dense(column, rows) as Int64Column | WideColumn;
    const { words, width } = wordsOf(counts);
    const perSecond = PER_SECOND[this.unit];
    const [stored, fractions] = [this.#seconds.claim(counts.length), this.#nanos.claim(counts.length)];
    let min = Infinity;
    let max = -Infinity;
    for (let i = 0; i < counts.length; i++) {
      // A double gives the seconds to within one, and the low word then gives the exact remainder.
      const low = words[width * i];
      let seconds = Math.floor((highOf(words, width, i) * 2 ** 32 + (low >>> 0)) / perSecond);
      if (Math.abs(seconds) > MAX_SECONDS) throw this.#unfit('a time more than 290,000 years from 1970');
      const rest = (low - Math.imul(seconds, perSecond)) | 0;
      const carry = Math.floor(rest / perSecond);
      const nanos = (rest - carry * perSecond) * (1e9 / perSecond);
      seconds += carry;

      const millis = seconds * 1000 + Math.floor(nanos / 1e6);
      if (millis < min) min = millis;
      if (millis > max) max = millis;
      if (seconds < 0 && nanos >= LATE_NANOS && this.#isStoredLate(seconds)) seconds++;
      stored[2 * i] = seconds - EPOCH;
      stored[2 * i + 1] = Math.floor((seconds - EPOCH) / 2 ** 32);

      let zeros = nanos === 0 ? 0 : 7;
      while (zeros > 0 && (nanos | 0) % NANO_FACTORS[zeros] !== 0) zeros--;
      const digits = nanos / NANO_FACTORS[zeros];
      fractions[2 * i] = (digits << 3) | zeros;
      fractions[2 * i + 1] = digits >>> 29;
    }
    // A double is not exact for the farthest times.
    widen(this.summary, min < 2 ** 53 ? min : min - 4, max < 2 ** 53 ? max : max + 4);
  }

  /** For a second before 1970 that has a fraction. */
  #isStoredLate(seconds: number): boolean {
    if (seconds < SPARE_GAP) return true;
    if (seconds === -1 && !this.stripe.timeZone) {
      const fact = `The field '${this.node.path}' has a time within a second before 1970, which ORC holds badly.`;
      this.stripe.warn(`${fact} Spark and Howdah read it right, but pyarrow 26 reads it a second early.`);
    }
    this.stripe.timeZone ??= seconds === -1 ? SPARE_ZONE : DEFAULT_ZONE;
    const gap = this.stripe.timeZone === DEFAULT_ZONE ? -1 : SPARE_GAP;
    if (seconds !== gap) return seconds < gap;
    throw this.#unfit('a fraction of the last second of 1969 together with fractions of the hour before it');
  }

  #unfit(what: string): HowdahError {
    const message = `ORC cannot store ${what}, as in the field '${this.node.path}'. Change the values, or write Parquet.`;
    return new HowdahError('UNSUPPORTED', message);
  }
}
