// What a function has besides its code and variables: its properties and, if it is a class, its prototype and parent.

import { type AccessPath, memberPath } from './access-path.js';
import { driverClasses } from './classes.js';
import type { Graph } from './graph.js';
import { isWrittenIn } from './heuristics.js';
import { privatesOf, type Scope } from './inspector.js';
import type { FunctionNode, PayloadNode } from './payload.js';
import { prototypeOf } from './realm.js';
import { classOf, isClass, ownValue, sourceOf } from './reflect.js';
import type { Source } from './source.js';

const BUILT_IN_KEYS: PropertyKey[] = ['length', 'name', 'prototype', 'arguments', 'caller'];

export function membersOfFunction(
  graph: Graph,
  fn: object,
  { form }: Source,
  via: AccessPath,
): Pick<FunctionNode, 'properties' | 'privates' | 'class'> {
  const text = sourceOf(fn);
  const propertiesOf = (owner: object, skipped: PropertyKey[]) => {
    const keys = Reflect.ownKeys(owner).filter((key) => !skipped.includes(key));
    return graph.properties(owner, via, form === 'class' ? keys.filter((key) => !isWrittenIn(text, owner, key)) : keys);
  };
  const privates = form === 'class' && /\bstatic\s*#/.test(text) ? privatesOf(fn) : [];
  const members: Pick<FunctionNode, 'properties' | 'privates'> = {
    properties: propertiesOf(fn, BUILT_IN_KEYS),
    privates: privates.map(([name, value]) => [name, graph.slot(value, memberPath(via, name))]),
  };
  if (!isClass(fn)) return members;

  const { prototype } = fn;
  const owner = classOf(prototype);
  const parentOf = (of: object, usual: object) =>
    prototypeOf(of) === usual ? undefined : graph.slot(Object.getPrototypeOf(of), via);
  const head = { name: driverClasses.enrol(fn), parent: parentOf(fn, Function.prototype) };
  if (owner && owner !== fn && form !== 'class') {
    return { ...members, class: { ...head, prototype: [], sharedPrototype: graph.slot(prototype, via) } };
  }
  // `Point.prototype = { ... }` has no way back to Point, so instances would otherwise get a second copy of it.
  if (!owner) graph.nodes[(graph.slot(prototype, via) as [number])[0]] = { kind: 'prototype', of: graph.slot(fn, via) };
  const prototypeParent = parentOf(prototype, Object.prototype);
  return { ...members, class: { ...head, prototypeParent, prototype: propertiesOf(prototype, ['constructor']) } };
}

/** A method that uses `super` or `#private` works only as a part of its class. */
export function memberNode(graph: Graph, fn: object, scopes: Scope[], via: AccessPath): PayloadNode | undefined {
  if (!/\bsuper\b|#[\w$]/.test(sourceOf(fn))) return undefined;
  const near = scopes
    .flatMap(({ object }) => Object.keys(object).map((name) => ownValue(object, name)))
    .filter(isClass);
  for (const start of [via.owner, ...near, ...near.map(({ prototype }) => prototype)]) {
    for (let home = start; home; home = Object.getPrototypeOf(home)) {
      const made = typeof home === 'function' ? home : classOf(home);
      if (!made || !sourceOf(made).includes(sourceOf(fn))) continue;
      for (const key of Reflect.ownKeys(home)) {
        const descriptor = Object.getOwnPropertyDescriptor(home, key) as PropertyDescriptor;
        const part = (['value', 'get', 'set'] as const).find((each) => descriptor[each] === fn);
        if (part) return { kind: 'member', of: graph.slot(home, via), key: graph.slot(key, via), part };
      }
    }
  }
  return undefined;
}
