// JavaScript lists keys such as `2020` first and in rising order, whatever the order in which they were added. Only a
// Proxy can list them otherwise. One is slow and cannot be cloned, so it is made only where the order would be lost,
// and only for the records of a conversion, which no program sees.

/** Whether a key is an array index. A larger number, such as a phone number, is listed as any other key is. */
export function isIndex(key: string): boolean {
  return key.charCodeAt(0) <= 0x39 && /^(?:0|[1-9]\d{0,9})$/.test(key) && +key < 2 ** 32 - 1;
}

/** Whether a plain object would list these keys in another order. */
export function losesOrder(keys: readonly string[]): boolean {
  return keys.some((key, at) => at > 0 && isIndex(key) && !(isIndex(keys[at - 1]) && +keys[at - 1] < +key));
}

/** A view of the object that lists `keys`, which must be all its own, and then those that are added to it. */
export function withKeyOrder<T extends object>(object: T, keys: readonly string[]): T {
  let listed: readonly (string | symbol)[] = keys;
  return new Proxy(object, {
    ownKeys: () => listed,
    defineProperty(target, key, property) {
      if (!Object.hasOwn(target, key)) listed = [...listed, key];
      return Reflect.defineProperty(target, key, property);
    },
  });
}

/** `Object.fromEntries`, but the keys stay in their order. */
export function orderedObject<T>(entries: readonly (readonly [string, T])[]): Record<string, T> {
  const object = Object.fromEntries(entries);
  if (!entries.some(([key]) => isIndex(key))) return object;
  const keys = [...new Set(entries.map(([key]) => key))];
  return losesOrder(keys) ? withKeyOrder(object, keys) : object;
}
