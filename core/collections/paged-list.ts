import { resourceLimits } from 'node:worker_threads';
import { countWhile } from '../../connectors/base/index.js';
import { encodeBlock } from '../records/encode-block.js';
import { sizeOfItems } from '../records/size.js';
import type { SpilledBatch, Workspace } from './workspace.js';

/** What one list may keep of the objects that it has handed out: an eighth of the worker's heap. */
const RESIDENT_BYTES = ((resourceLimits?.maxOldGenerationSizeMb ?? 1024) * 1024 * 1024) / 8;
/** Beyond that it keeps a few pages, so that code which looks at an item's neighbours does not lose the item. */
const RECENT_PAGES = 4;

const WARNING =
  "A group or a partition that is too large for the worker's heap is read more than once. Each pass gets new copies " +
  'of its objects, so `===` between passes is false, and an edit through a reference from an earlier pass is lost. ' +
  'Raise howdah.worker.heap, or read it in one pass.';

interface Page<T> {
  start: number;
  stored: SpilledBatch<T>;
  items?: T[];
  /** Set while a page of objects is in memory but may have to leave: its encoding when it came. */
  encoded?: Uint8Array;
  hasLostObjects?: boolean;
}

/**
 * Items on disk, read a page at a time. The user's code may change an object or compare it by identity, so pages of
 * objects stay in memory while the heap has room. Later pages are dropped in turn, and written back if they changed.
 */
export class PagedList<T> {
  readonly length: number;
  readonly #pages: Page<T>[];
  readonly #recent: Page<T>[] = [];
  #residentBytes = 0;
  #start = 0;
  #items: T[] = [];

  constructor(
    batches: SpilledBatch<T>[],
    private readonly workspace: Workspace,
  ) {
    let length = 0;
    this.#pages = batches.map((stored) => {
      length += stored.length;
      return { start: length - stored.length, stored };
    });
    this.length = length;
  }

  at(index: number): T {
    if (index < this.#start || index >= this.#start + this.#items.length) {
      const page = this.#pages[countWhile(this.#pages, ({ start }) => start <= index) - 1];
      this.#items = page.items ?? this.#load(page);
      this.#start = page.start;
    }
    return this.#items[index - this.#start];
  }

  /** Every item, for a caller that will keep them all. */
  *all(): Generator<T> {
    for (const page of this.#pages) yield* page.items ?? this.#read(page);
  }

  #read(page: Page<T>): T[] {
    if (page.hasLostObjects) this.workspace.warn(WARNING);
    return page.stored.read();
  }

  #load(page: Page<T>): T[] {
    const items = this.#read(page);
    page.items = items;
    if (items.some((item) => typeof item === 'object' && item !== null)) {
      this.#residentBytes += sizeOfItems(items);
      if (this.#residentBytes <= RESIDENT_BYTES) return items;
      page.encoded = encodeBlock(items, this.workspace.classes);
    }
    if (this.#recent.push(page) > RECENT_PAGES) this.#drop(this.#recent.shift() as Page<T>);
    return items;
  }

  #drop(page: Page<T>): void {
    const { items, encoded } = page;
    if (items && encoded) {
      if (Buffer.compare(encoded, encodeBlock(items, this.workspace.classes)) !== 0)
        page.stored = this.workspace.spill(items);
      page.hasLostObjects = true;
    }
    page.items = page.encoded = undefined;
  }
}
