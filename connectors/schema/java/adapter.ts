/** What a stream holds for one object. Its parts are JavaScript values already. */
export interface JavaObject {
  className: string;
  // biome-ignore lint/suspicious/noExplicitAny: a field of the wrong type fails in the adapter, and counts as damage
  fields: Record<string, any>;
  /** The objects, and apart from them the bytes, that its own `writeObject` added. */
  items: unknown[];
  bytes(): Buffer;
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
