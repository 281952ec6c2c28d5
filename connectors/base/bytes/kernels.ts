declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

const WASM_PAGE = 65536;

/**
 * One of our `.wat` files, whose memory is scratch space: input is copied in, and results are copied out. Such loops
 * are fast from their first call, where JavaScript's would be compiled several times over in every thread.
 */
export class Kernels<Name extends string> {
  readonly call: Record<Name, (...args: number[]) => number>;
  /** It is replaced when it grows. */
  memory: Buffer;
  readonly #pages: { buffer: ArrayBuffer; grow(pages: number): number };

  constructor(code: string) {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(code, 'base64')));
    this.call = exports as Kernels<Name>['call'];
    this.#pages = (exports as { memory: never }).memory;
    this.memory = Buffer.from(this.#pages.buffer);
  }

  /** Makes the memory at least `size` bytes long, and gives it. */
  reserve(size: number): Buffer {
    if (size > this.memory.length) {
      this.#pages.grow(Math.ceil((size - this.memory.length) / WASM_PAGE));
      this.memory = Buffer.from(this.#pages.buffer);
    }
    return this.memory;
  }
}

/** Where there is room after `size` bytes that start at `at`, past the 32 bytes that a kernel may overrun. */
export function after(at: number, size: number): number {
  return Math.ceil((at + size + 48) / 16) * 16;
}
