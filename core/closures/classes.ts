import { type ClassTable, HowdahError } from '../../connectors/base/index.js';
import { classOf } from './reflect.js';

/** A table that is filled as classes travel. */
export class NamedClasses implements ClassTable {
  readonly #names = new WeakMap<object, string>();
  readonly #prototypes = new Map<string, object>();

  set(name: string, prototype: object): void {
    this.#names.set(prototype, name);
    this.#prototypes.set(name, prototype);
  }

  /** The name of a class, which it is given here if it has none. */
  enrol({ name, prototype }: { name: string; prototype: object }): string {
    if (!this.#names.has(prototype)) this.set(`${String(name)}#${this.#prototypes.size}`, prototype);
    return this.nameOf(prototype);
  }

  nameOf(prototype: object): string {
    return this.#names.get(prototype) ?? unknownClass(classOf(prototype)?.name || 'an unnamed class');
  }

  prototypeOf(name: string): object {
    return this.#prototypes.get(name) ?? unknownClass(name.replace(/#\d+$/, ''));
  }
}

function unknownClass(name: string): never {
  throw new HowdahError(
    'NOT_SERIALIZABLE',
    `An instance of ${name} cannot leave its task, because the class is not known on the other side. ` +
      'Declare the class outside the function, export it from its module, or use a plain object.',
  );
}

/** Every class that has travelled, or is exported by a module that has. A name lasts as long as the driver. */
export const driverClasses = new NamedClasses();
