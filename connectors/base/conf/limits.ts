import { HowdahError } from '../errors.js';
import type { Conf } from './conf.js';

/** Bounds on what a file may make a reader allocate. Each is set by the conf key `howdah.limit.NAME`. */
export interface Limits {
  /** Bytes in one line, record or declared string. */
  readonly record: number;
  /** Bytes in one block of a container or codec, before and after decompression. */
  readonly block: number;
  /** Levels of nesting in one value. */
  readonly depth: number;
  /** Alternatives that the braces of one glob expand to. */
  readonly braces: number;
}

export function limitsOf(conf: Conf): Limits {
  const limit = (name: keyof Limits) => conf.setting(`howdah.limit.${name}`);
  return { record: limit('record'), block: limit('block'), depth: limit('depth'), braces: limit('braces') };
}

/** The error for `what` (such as "A block of 900 bytes") going past a limit. */
export function limitExceeded(limits: Limits, name: keyof Limits, what: string): HowdahError {
  const advice = `If the input is sound, raise howdah.limit.${name}.`;
  return new HowdahError('LIMIT_EXCEEDED', `${what} is over the limit of ${limits[name]}. ${advice}`);
}
