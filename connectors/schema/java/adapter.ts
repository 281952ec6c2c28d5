import { corrupt } from '../../base/errors.js';

/** What a stream holds for one object. Its parts are JavaScript values already. */
export interface JavaObject {
  className: string;
  // biome-ignore lint/suspicious/noExplicitAny: an adapter checks each field that it looks into, with the functions below
  fields: Record<string, any>;
  /** The objects, and apart from them the bytes, that its own `writeObject` added. */
  items: unknown[];
  /** It is damage if there are fewer than `least`. */
  bytes(least: number): Buffer;
  /** Accounts for items that the stream implies without holding them. Call it before making them. */
  expand(count: number): void;
}

/** Turns the objects of some classes into the values that they stand for. */
export interface Adapter {
  classes: RegExp;
  convert(object: JavaObject): unknown;
  /** Set for a collection, which its own items may refer to. */
  kind?: 'list' | 'map';
  /** Its long fields are bigints, whatever the reader's options say. */
  exactLongs?: boolean;
  /** Fields that it computes with. An array in their place would be coerced, at any cost in time and memory. */
  scalars?: string[];
  /** Its `writeObject` leaves out the declared fields. */
  omitsFields?: boolean;
}

const oddField = () => corrupt("A Java object's field is not of the type that its class declares.");

export function arrayIn(field: unknown): unknown[] {
  if (Array.isArray(field)) return field;
  throw oddField();
}

export function objectIn(field: unknown): JavaObject['fields'] {
  if (typeof field === 'object' && field !== null) return field;
  throw oddField();
}

export function stringIn(field: unknown): string {
  if (typeof field === 'string') return field;
  throw oddField();
}

export function integerIn(field: unknown): bigint {
  if (typeof field === 'bigint' || Number.isInteger(field)) return BigInt(field as number);
  throw oddField();
}
