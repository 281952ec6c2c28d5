import { HowdahError } from '../../../base/errors.js';
import { Memo } from '../../../base/memo.js';
import { FIRST_MODERN_SECOND, julianToGregorianSeconds, zoneOffsets } from '../../../schema/calendar.js';
import { type Column, fromBytes, layoutOf } from '../../../schema/columns/column.js';
import type { ScalarType, TimeUnit, Type } from '../../../schema/types.js';
import { Kind, StreamKind, Writer } from '../messages.js';
import { EPOCH, LATE_NANOS, MAX_SECONDS, NANO_FACTORS, PER_SECOND } from '../timestamps.js';
import type { Node } from '../tree.js';
import { ScalarReader } from './column-reader.js';
import type { IntegerDecoder } from './integers.js';
import type { Streams } from './stripe.js';

const DAY_SECONDS = 86_400;
/** Intl knows no later day. */
const LAST_DAY = 99_999_999;

/** A time zone's offsets. Asking Intl is slow, so it is asked for each value only on a day when the offset changes. */
class Zone {
  readonly #offsets;
  readonly #atMidnight = new Memo<number, number>(100_000);
  #day = Number.NaN;
  #steady?: number;

  constructor(name: string) {
    this.#offsets = zoneOffsets(name);
  }

  /** Java's zones have no local mean time before 1900. */
  offsetAt(seconds: number, isJava: boolean): number {
    if (isJava && seconds < FIRST_MODERN_SECOND) return this.#offsets.standard;
    const day = Math.min(Math.floor(seconds / DAY_SECONDS), LAST_DAY);
    if (day !== this.#day) {
      const offset = this.#atMidnight.get(day, this.#lookUp);
      this.#day = day;
      this.#steady = offset === this.#atMidnight.get(day + 1, this.#lookUp) ? offset : undefined;
    }
    return this.#steady ?? this.#offsets.offsetAt(seconds);
  }

  readonly #lookUp = (day: number) => this.#offsets.offsetAt(day * DAY_SECONDS);
}

const zones = new Memo<string, Zone>(16);

export const isUtc = (zone: string) => /^(Etc\/)?(UTC|GMT|Z|Universal|Zulu)$/.test(zone);

export class TimestampReader extends ScalarReader<ScalarType> {
  readonly #seconds: IntegerDecoder;
  readonly #nanos: IntegerDecoder;
  readonly #epoch: number;
  /** From an instant as the writer counted it, to the count that is given out. */
  readonly #adjust: (seconds: number) => number;

  constructor(node: Node, type: Type, streams: Streams, asInstants: boolean) {
    super(node, type, streams);
    this.#seconds = streams.integers(node, StreamKind.DATA, true);
    this.#nanos = streams.integers(node, StreamKind.SECONDARY, false);
    const { footer, tail } = streams.stripe;
    const name = (node.kind === Kind.TIMESTAMP && footer.timeZone) || 'UTC';
    const zone = isUtc(name) ? undefined : zones.get(name, () => new Zone(name));
    const isJava = tail.writer === Writer.JAVA;
    this.#epoch = zone ? EPOCH - zone.offsetAt(EPOCH - zone.offsetAt(EPOCH, isJava), isJava) : EPOCH;
    if (!zone || (asInstants && this.type.logical?.name === 'timestamp')) {
      this.#adjust = (seconds) => (tail.isJulian ? julianToGregorianSeconds(seconds, name) : seconds);
    } else {
      this.#adjust = (seconds) => {
        const clock = seconds + zone.offsetAt(seconds, isJava);
        return tail.isJulian ? julianToGregorianSeconds(clock) : clock;
      };
    }
  }

  protected async loadValues(count: number): Promise<void> {
    await this.#seconds.peek(count);
    await this.#nanos.peek(count);
  }

  protected values(count: number): Column {
    const [stored, fractions] = [this.#seconds.take(count), this.#nanos.take(count)];
    const isWide = layoutOf(this.type) === 'wide';
    const perSecond = PER_SECOND[(this.type.logical as { unit: TimeUnit }).unit];
    const width = isWide ? 4 : 2;
    const words = new Int32Array(count * width);
    for (let i = 0; i < count; i++) {
      let seconds = stored[2 * i + 1] * 2 ** 32 + (stored[2 * i] >>> 0) + this.#epoch;
      let nanos = (fractions[2 * i + 1] * 2 ** 29 + (fractions[2 * i] >>> 3)) * NANO_FACTORS[fractions[2 * i] & 7];
      // pyarrow gives a time before 1970 a negative fraction.
      if (nanos < 0 || (seconds < 0 && nanos >= LATE_NANOS)) seconds--;
      if (nanos < 0) nanos += 1e9;
      const fraction = nanos / (1e9 / perSecond);
      if (nanos < 0 || nanos >= 1e9 || !Number.isInteger(fraction)) throw this.damaged('has an impossible fraction');
      if (Math.abs(seconds) > 1.001 * MAX_SECONDS) throw this.#outOfRange();
      seconds = this.#adjust(seconds);

      // The low word is exact in 32-bit arithmetic, and a double is then near enough to tell the rest.
      const low = (Math.imul(seconds, perSecond) + fraction) >>> 0;
      const high = Math.round((seconds * perSecond + fraction - low) / 2 ** 32);
      words[width * i] = low;
      words[width * i + 1] = high;
      if (isWide) {
        words[4 * i + 2] = Math.floor(high / 2 ** 32);
        words[4 * i + 3] = high < 0 ? -1 : 0;
      } else if ((high | 0) !== high) throw this.#outOfRange();
    }
    return fromBytes(isWide ? 'wide' : 'int64', Buffer.from(words.buffer), 4 * width);
  }

  #outOfRange(): HowdahError {
    return new HowdahError('UNSUPPORTED', `The column '${this.node.path}' has a timestamp too far from 1970 to read.`);
  }
}
