import { type ClassTable, HowdahError } from '../../connectors/base/index.js';
import { type ClassPath, findPath, followPath } from './class-paths.js';
import { type Class, classOf } from './reflect.js';

/** A table that is filled as classes travel. */
export class NamedClasses implements ClassTable {
  /** The exports of the modules that both sides have, by id. */
  modules = new Map<string, unknown>();
  /** Of classes and of their prototypes. Several classes can share one prototype. */
  readonly #names = new WeakMap<object, string>();
  readonly #classes = new Map<string, Class>();
  readonly #paths = new Map<object, { module: string; name: string }>();

  set(name: string, made: Class): void {
    this.#names.set(made, name).set(made.prototype, name);
    this.#classes.set(name, made);
  }

  /** The name of a class, which it is given here if it has none. */
  enrol(made: Class): string {
    if (!this.#names.has(made)) this.set(`${String(made.name)}#${this.#classes.size}`, made);
    return this.nameOf(made);
  }

  nameOf(classOrPrototype: object): string {
    return this.#names.get(classOrPrototype) ?? this.#nameByPath(classOrPrototype);
  }

  prototypeOf(name: string): object {
    return this.classNamed(name).prototype;
  }

  classNamed(name: string): Class {
    const known = this.#classes.get(name);
    if (known) return known;
    const [label, ...path] = name.startsWith('[') ? JSON.parse(name) : [name.replace(/#\d+$/, '')];
    const found = (path.length > 0 && followPath(path as ClassPath, this.modules)) || unknownClass(label);
    const made = typeof found === 'function' ? found : { name: label, prototype: found };
    this.#classes.set(name, made);
    return made;
  }

  #nameByPath(target: object): string {
    const known = this.#paths.get(target);
    if (known && this.modules.has(known.module)) return known.name;
    const label = (typeof target === 'function' ? target : classOf(target))?.name || 'an unnamed class';
    const path = findPath(target, this.modules) ?? unknownClass(label);
    const name = JSON.stringify([label, ...path]);
    this.#paths.set(target, { module: path[0], name });
    return name;
  }
}

function unknownClass(name: string): never {
  throw new HowdahError(
    'NOT_SERIALIZABLE',
    `An instance of ${name} cannot leave its task, because the class is not known on the other side. ` +
      'Declare or import the class outside the function, or use a plain object.',
  );
}

/** Every class that has travelled, or is exported by a module that has. A name lasts as long as the driver. */
export const driverClasses = new NamedClasses();
