// The memory that the WebAssembly kernels for text share. Work takes what it needs and gives it all back when it ends.
// The memory never grows, which would leave every view of it empty: work that does not fit is done some slower way.
import { POWERS_OF_TEN } from './exact-arithmetic.js';

declare const WebAssembly: {
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

type Kernels<Name extends string> = Record<Name, (...args: number[]) => number>;

/** 64 MiB, of which only what is used costs memory. */
const PAGES = 1024;
/** A kernel may read and scribble this far past what it was given. */
const SLACK = 64;

class Unavailable extends Error {}

export class Arena {
  readonly #memory = new WebAssembly.Memory({ initial: PAGES, maximum: PAGES });
  readonly #instances = new Map<string, unknown>();
  readonly bytes = Buffer.from(this.#memory.buffer);
  /** The first address that is free. */
  top = 0;

  constructor() {
    // The kernels for doubles find these at address 0.
    this.put(POWERS_OF_TEN);
  }

  /** The functions of a `.wat` file that imports this memory. */
  kernels<Name extends string>(code: string): Kernels<Name> {
    if (!this.#instances.has(code)) {
      try {
        const module = new WebAssembly.Module(Buffer.from(code, 'base64'));
        this.#instances.set(code, new WebAssembly.Instance(module, { arena: { memory: this.#memory } }).exports);
      } catch {
        // Some old processors have no SIMD.
        this.#instances.set(code, undefined);
      }
    }
    return (this.#instances.get(code) as Kernels<Name> | undefined) ?? giveUp();
  }

  /** The most that `take` can give. */
  get room(): number {
    return this.bytes.length - this.top - 2 * SLACK;
  }

  /** The address of `size` bytes, which hold whatever they last did. */
  take(size: number): number {
    if (size > this.room) giveUp();
    const address = this.top;
    this.top += (size + SLACK + 15) & ~15;
    return address;
  }

  words(count: number): Int32Array {
    return new Int32Array(this.bytes.buffer, this.take(4 * count), count);
  }

  /** The address of an array's content, which is copied in unless it is here already. No array is at 0. */
  put(array: ArrayBufferView | undefined): number {
    if (!array) return 0;
    if (array.buffer === this.bytes.buffer) return array.byteOffset;
    const address = this.take(array.byteLength);
    this.bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), address);
    return address;
  }

  copyOf(bytes: Buffer): Buffer {
    return this.view(this.put(bytes), bytes.length);
  }

  view(address: number, length: number): Buffer {
    return this.bytes.subarray(address, address + length);
  }

  /** A copy that outlives the work. */
  keep(address: number, length: number): ArrayBuffer {
    const copy = Buffer.allocUnsafeSlow(length);
    this.bytes.copy(copy, 0, address, address + length);
    return copy.buffer as ArrayBuffer;
  }
}

let shared: Arena | false | undefined;
let depth = 0;

/** Ends the work of the innermost `inArena`. */
export function giveUp(): never {
  throw new Unavailable('This step needs WebAssembly memory, and must run inside inArena.');
}

/** For the steps of work that `inArena` runs. */
export function currentArena(): Arena {
  return shared && depth > 0 ? shared : giveUp();
}

/** Runs synchronous work. Undefined if it does not fit, or if there is no WebAssembly, as under `--jitless`. */
export function inArena<T>(work: (arena: Arena) => T): T | undefined {
  shared ??= create();
  if (!shared) return undefined;
  const { top } = shared;
  depth++;
  try {
    return work(shared);
  } catch (error) {
    if (error instanceof Unavailable) return undefined;
    throw error;
  } finally {
    shared.top = top;
    depth--;
  }
}

function create(): Arena | false {
  try {
    return new Arena();
  } catch {
    return false;
  }
}
