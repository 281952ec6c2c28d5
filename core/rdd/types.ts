import type { Records } from '../operators/partitions.js';
import type { Partitioner } from '../partitioners.js';

export type { Pair } from '../records/pair.js';

/** Any value. As a constraint, it makes TypeScript read `[word, 1]` as a pair, not as an array of strings and numbers. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function given to `map` may return nothing
export type Value = NonNullable<unknown> | null | undefined | void | [unknown, unknown];

/** The type of what can be computed from a literal: `[word, 1] as const` still sums to a number. */
export type Widened<V> = V extends number
  ? number
  : V extends string
    ? string
    : V extends bigint
      ? bigint
      : V extends boolean
        ? boolean
        : V;

export type Merge<V> = (a: Widened<V>, b: Widened<V>) => Widened<V>;

/** The result's number of partitions, or its partitioner. By default it has as many as the widest input. */
export type Placement<K = unknown> = number | Partitioner<K>;

/** What a function over whole partitions may return. */
export type Produced<U> = Records<U> | Promise<Records<U>>;
