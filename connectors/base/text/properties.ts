/** A key for an object literal in generated code. Written plainly, `__proto__` would set the prototype. */
export function propertySource(key: string): string {
  return key === '__proto__' ? '["__proto__"]' : JSON.stringify(key);
}

/** Adds a property as data, so that a key such as `__proto__` changes nothing else. */
export function setOwn(target: object, key: string, value: unknown, enumerable = true): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}
