// Spark 2, old Hive and java.sql count days by the Julian calendar until October 1582. To rebase a count is to find
// the one that has the same date and time of day in the proleptic Gregorian calendar, which everything else uses.
import { corrupt } from '../base/errors.js';
import { Memo } from '../base/memo.js';

/** 1582-10-15, in days since 1970. The calendars agree from then on. */
export const FIRST_GREGORIAN_DAY = -141_427;
/** 1900-01-01, in seconds since 1970. Before it, Java's older time zones also lack local mean time. */
export const FIRST_MODERN_SECOND = -2_208_988_800;

const DAY_SECONDS = 86_400;
/** Days from 0000-03-01 to 1970-01-01, in each calendar. Years that start in March have their leap day last. */
const JULIAN_EPOCH = 719_470;
const GREGORIAN_EPOCH = 719_468;

/** As in Spark, a 29 February that only the Julian calendar has becomes 1 March. */
export function julianToGregorianDays(days: number): number {
  if (days >= FIRST_GREGORIAN_DAY) return days;
  const year = Math.floor((4 * (days + JULIAN_EPOCH) + 3) / 1461);
  return days + JULIAN_EPOCH - GREGORIAN_EPOCH - Math.floor(year / 100) + Math.floor(year / 400);
}

/** For an instant, in whole seconds since 1970, that was written in the time zone `zone`. */
export function julianToGregorianSeconds(seconds: number, zone = 'UTC'): number {
  if (seconds >= FIRST_MODERN_SECOND) return seconds;
  const { standard, offsetAt } = zoneOffsets(zone);
  const days = Math.floor((seconds + standard) / DAY_SECONDS);
  const local = seconds + standard + (julianToGregorianDays(days) - days) * DAY_SECONDS;
  return local - offsetAt(local - offsetAt(local));
}

export interface Offsets {
  /** Today's offset without summer time, which java.util.TimeZone applies to every instant before 1900. */
  standard: number;
  offsetAt(seconds: number): number;
}

const zones = new Memo<string, Offsets>(100);
/** 1800-01-01. No zone changed its offset earlier. */
const FIRST_CHANGE = -5_364_662_400;

export const zoneOffsets = (zone: string): Offsets => zones.get(zone, offsetsOf);

function offsetsOf(zone: string): Offsets {
  if (/^(Z|(Etc\/)?(UTC|GMT))$|^(UTC|GMT)?[+-]\d/.test(zone)) {
    const standard = secondsOf(zone);
    return { standard, offsetAt: () => standard };
  }
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
  } catch {
    throw corrupt(`The file was written in the time zone '${zone}', which is not known.`);
  }
  const lookUp = (seconds: number) => secondsOf(format.format(seconds * 1000));
  const year = new Date().getUTCFullYear();
  const earliest = lookUp(FIRST_CHANGE);
  return {
    standard: Math.min(lookUp(Date.UTC(year, 0) / 1000), lookUp(Date.UTC(year, 6) / 1000)),
    offsetAt: (seconds) => (seconds <= FIRST_CHANGE ? earliest : lookUp(seconds)),
  };
}

/** The offset that ends a text such as `GMT-07:52:58`. */
function secondsOf(text: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([+−-])(\d\d?)(?::?(\d\d))?(?::(\d\d))?$/.exec(text) ?? [];
  return (sign === '+' ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}
