import type { DataInput } from './data-input.js';
import type { DataOutput } from './data-output.js';

/** The bytes of one Hadoop Writable class, as a JavaScript value. Register it under its Java name. */
export interface Writable<T = unknown> {
  /** Mirrors Java's `readFields`. */
  read(input: DataInput): T;
  /** Mirrors Java's `write`. It throws for a value that the class cannot hold exactly. */
  write(value: T, output: DataOutput): void;
  /** Hadoop's order for this class. Only the keys of a MapFile need it. */
  compare?(a: T, b: T): number;
}

export interface WritableOptions {
  /** How 64-bit integers arrive. With `'number'`, one that a number cannot hold exactly is an error. */
  longs?: 'bigint' | 'number';
  /** Give each Text as a Buffer, for files whose text is not UTF-8. */
  textAsBytes?: boolean;
}

/** The package of Hadoop's own Writables. */
export const IO = 'org.apache.hadoop.io.';
