import { Memo } from '../../base/memo.js';
import { type Primitive, primitives } from '../writables/primitives.js';
import type { Adapter } from './adapter.js';
import { collections } from './collections.js';
import { scalaObject, scalars } from './scalars.js';

export const PRIMITIVES = new Map([...primitives.values()].map((type) => [type.code, type]));

export interface JavaField {
  name: string;
  /** Undefined for a field that holds an object. */
  primitive: Primitive | undefined;
  /** Made by the compiler, and no part of the data. */
  synthetic: boolean;
}

/** Scala prefixes a private field with its class, and adds a suffix to the unboxed twin of a generic one. */
export function javaField(code: string, name: string): JavaField {
  const primitive = PRIMITIVES.get(code);
  if (!name.includes('$')) return { name, primitive, synthetic: false };
  const unprefixed = name.includes('$$') ? name.slice(name.lastIndexOf('$$') + 2) : name;
  const synthetic = /^(\$outer|this\$\d+|bitmap\$(\w+\$)?\d+)$/.test(name);
  return { name: unprefixed.replace(/\$mc\w\$sp$/, ''), primitive, synthetic };
}

export class JavaClass {
  /** This class after its ancestors, which is the order of an object's data. */
  readonly lineage: JavaClass[];
  /** Undefined for a class whose objects become plain objects. */
  readonly adapter: Adapter | undefined;

  constructor(
    readonly name: string,
    readonly flags: number,
    readonly fields: JavaField[],
    parent: JavaClass | null,
  ) {
    this.lineage = [...(parent?.lineage ?? []), this];
    // A user's subclass of a collection stays an object if it has fields of its own, so that they are not lost.
    const inherits = /^(java|scala)\./.test(name) || fields.every((field) => field.synthetic);
    const isObject = scalaObject.classes.test(name) && this.lineage.every((each) => each.fields.length === 0);
    const isEmptyCollection = name.startsWith('scala.collection.') && scalaObject.classes.test(name);
    this.adapter =
      adapterOf(name) ?? (isObject || isEmptyCollection ? scalaObject : inherits ? parent?.adapter : undefined);
  }
}

const ADAPTERS = [...scalars, ...collections];

/** Spark describes its classes anew for every ten records. */
const cache = new Memo<string, Adapter | undefined>(1000);

function adapterOf(name: string): Adapter | undefined {
  return cache.get(name, () => ADAPTERS.find(({ classes }) => classes.test(name)));
}
