import { ClassFlag, WRAPPER_CLASS } from './protocol.js';
import type { JvmType } from './types.js';

/** A class as the JVM that reads a stream must know it. */
export interface Descriptor {
  name: string;
  serialVersionUID: bigint;
  /** Names and JVM type descriptors, in the stream's order. */
  fields?: Record<string, string>;
  flags?: number;
  parent?: Descriptor;
}

const OBJECT = 'Ljava/lang/Object;';
const CUSTOM = ClassFlag.Serializable | ClassFlag.WriteMethod;

const described = (name: string, serialVersionUID: bigint, more?: Partial<Descriptor>) => ({
  name,
  serialVersionUID,
  ...more,
});

const parent = described('java.lang.Number', -8742448824652078965n);

export const BOXES = {
  int: described('java.lang.Integer', 1360826667806852920n, { fields: { value: 'I' }, parent }),
  long: described('java.lang.Long', 4290774380558885855n, { fields: { value: 'J' }, parent }),
  double: described('java.lang.Double', -9172774392245257468n, { fields: { value: 'D' }, parent }),
  boolean: described('java.lang.Boolean', -3665804199014368530n, { fields: { value: 'Z' } }),
};

export const WRAPPER = described(WRAPPER_CLASS, 7138329143949025153n, { fields: { key: OBJECT, value: OBJECT } });

export const PAIR = {
  '2.12': described('scala.Tuple2', 3356420310891166197n, { fields: { _1: OBJECT, _2: OBJECT } }),
  '2.13': described('scala.Tuple2', 142951686315914362n, { fields: { _1: OBJECT, _2: OBJECT } }),
};

export const MAP = {
  '2.12': described('scala.collection.immutable.HashMap$SerializationProxy', 2n, { flags: CUSTOM }),
  '2.13': described('scala.collection.generic.DefaultSerializationProxy', 3n, {
    fields: { factory: 'Lscala/collection/Factory;' },
    flags: CUSTOM,
  }),
};

/** A map of Scala 2.13 names its factory through these three, each inside the one before. */
export const MAP_FACTORY = [
  described('scala.collection.MapFactory$ToFactory', 3n, { fields: { factory: 'Lscala/collection/MapFactory;' } }),
  described('scala.runtime.ModuleSerializationProxy', 1n, { fields: { moduleClass: 'Ljava/lang/Class;' } }),
  described('scala.collection.immutable.Map$', 3n),
];

const ITEM_NAMES = {
  any: 'Ljava.lang.Object;',
  string: 'Ljava.lang.String;',
  boolean: 'Z',
  int: 'I',
  long: 'J',
  double: 'D',
  bytes: '[B',
  pair: 'Lscala.Tuple2;',
  map: 'Lscala.collection.immutable.Map;',
};

function nameOf(type: JvmType): string {
  return type.kind === 'array' ? `[${nameOf(type.item)}` : ITEM_NAMES[type.kind];
}

/** Java does not check the serialVersionUID of an array. */
export const arrayOf = (item: JvmType): Descriptor => described(`[${nameOf(item)}`, 0n);

export const BYTES = described(ITEM_NAMES.bytes, 0n);
