import type { Records } from '../operators/partitions.js';
import type { Partitioner } from '../partitioners.js';

export type { Pair } from '../records/pair.js';

// biome-ignore lint/suspicious/noConfusingVoidType: a function given to `map` may return nothing
type Anything = NonNullable<unknown> | null | undefined | void;

/** Any value. As a constraint, it makes TypeScript read `[word, 1]` as a pair, and the key of `[[a, b], 1]` as a tuple. */
export type Value = Anything | [Anything | [unknown, unknown], unknown] | [unknown, unknown];

/** The type of what can be computed from a literal: `[word, 1] as const` still sums to a number, and `[]` can be filled. */
export type Widened<V> = V extends number
  ? number
  : V extends string
    ? string
    : V extends bigint
      ? bigint
      : V extends boolean
        ? boolean
        : V extends []
          ? // biome-ignore lint/suspicious/noExplicitAny: `[]` says nothing of its items
            any[]
          : V;

/** The same for the fields of `{ n: 1 } as const`. It is a second choice, as TypeScript cannot resolve it for a generic type. */
export type WidenedFields<V> = { [Key in keyof V]: true extends IsConstant<V[Key]> ? Widened<V[Key]> : V[Key] };

/** Whether the type is one literal number. A union of them was declared on purpose, and stays. */
type IsConstant<V, Whole = V> = number extends V
  ? false
  : bigint extends V
    ? false
    : V extends number | bigint
      ? [Whole] extends [V]
        ? true
        : false
      : false;

/** A function from one item to its sort key, or a comparator of two as for `Array.prototype.sort`. */
export type Ordering<T> = (item: T, other: T) => unknown;

export type Merge<V> = (a: Widened<V>, b: Widened<V>) => Widened<V>;

/** A Merge with no zero to take its type from. Nothing is a `[never]`, but it makes `[sum, count]` read as a tuple. */
export type Reducer<V, Result = Widened<V>> = (a: Widened<V>, b: Widened<V>) => Result | [never];

/** The result's number of partitions, or its partitioner. By default it has as many as the widest input. */
export type Placement<K = unknown> = number | Partitioner<K>;

/** What a function over whole partitions may return. */
export type Produced<U> = Records<U> | Promise<Records<U>>;
