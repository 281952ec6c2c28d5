// Loops that run for every batch. They are written by hand, not as generators, because V8 takes tens of milliseconds to optimise each
// async generator that runs so often, in every thread.

/** Maps the items of each group, one at a time. */
export function mapEach<Item, T>(groups: AsyncGenerator<Item[]>, map: (item: Item) => T): AsyncIterableIterator<T> {
  let items: Item[] = [];
  let at = 0;
  function take(group: IteratorResult<Item[]>): IteratorResult<T> | Promise<IteratorResult<T>> {
    if (group.done) return group;
    items = group.value;
    at = 0;
    return mapped.next();
  }
  const mapped: AsyncIterableIterator<T> = {
    next() {
      if (at === items.length) return groups.next().then(take);
      try {
        return Promise.resolve({ done: false, value: map(items[at++]) });
      } catch (error) {
        return groups.return(undefined).then(() => Promise.reject(error));
      }
    },
    return: () => groups.return(undefined).then(take),
    [Symbol.asyncIterator]: () => mapped,
  };
  return mapped;
}

/** Items, and what to do with each before it is passed on. */
export interface Segment<T> {
  items: AsyncIterable<T> | Iterable<T>;
  visit(item: T): void | Promise<void>;
}

/** The items of each segment in turn. A failure is thrown into `segments`, at the `yield` that gave the segment. */
export function chain<T>(segments: AsyncGenerator<Segment<T>>): AsyncIterableIterator<T> {
  let current: { iterator: AsyncIterator<T> | Iterator<T>; visit: Segment<T>['visit'] } | undefined;

  function enter(next: IteratorResult<Segment<T>>): IteratorResult<T> | Promise<IteratorResult<T>> {
    if (next.done) return next;
    const { items, visit } = next.value;
    current = {
      iterator: Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator](),
      visit,
    };
    return chained.next();
  }

  async function leave(): Promise<void> {
    const left = current;
    current = undefined;
    await left?.iterator.return?.();
  }

  async function pass({ iterator, visit }: NonNullable<typeof current>): Promise<IteratorResult<T>> {
    try {
      const next = await iterator.next();
      if (!next.done) {
        const visiting = visit(next.value);
        if (visiting) await visiting;
        return next;
      }
    } catch (error) {
      await leave().catch(() => {});
      return segments.throw(error).then(enter);
    }
    current = undefined;
    return chained.next();
  }

  const chained: AsyncIterableIterator<T> = {
    next: () => (current ? pass(current) : segments.next().then(enter)),
    return: () =>
      leave()
        .finally(() => segments.return(undefined))
        .then(() => ({ done: true, value: undefined })),
    [Symbol.asyncIterator]: () => chained,
  };
  return chained;
}
