// Three of our codecs are C libraries that a package ships as WebAssembly. We call them directly, because each
// package's own JavaScript does harm: bzip2's installs process-wide error handlers, zstd's loops for ever on damage,
// and xz's allows one reader at a time, so that a task with two files waits for ever.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

type Imports = Record<string, Record<string, (...args: number[]) => unknown>>;

declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: Imports) => { exports: unknown };
};

export type Library<Name extends string> = Record<Name, (...args: number[]) => number> & {
  /** Its buffer is replaced whenever it grows. */
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
};

/** Compiles a package's file, which is WebAssembly or holds it in base64. The result makes instances. */
export function compile<Name extends string>(specifier: string): (imports: Imports) => Library<Name> {
  const file = readFileSync(createRequire(import.meta.url).resolve(specifier));
  const embedded = specifier.endsWith('.wasm') ? undefined : /AGFzbQ[A-Za-z0-9+/=]+/.exec(file.toString('latin1'));
  const module = new WebAssembly.Module(embedded ? Buffer.from(embedded[0], 'base64') : file);
  return (imports) => new WebAssembly.Instance(module, imports).exports as Library<Name>;
}

/** A view of a library's memory, valid until its next call. */
export const bytesAt = ({ memory }: Library<never>, address: number, length: number): Buffer =>
  Buffer.from(memory.buffer, address, length);

/** The same for 32-bit fields. */
export const wordsAt = ({ memory }: Library<never>, address: number, count: number): Uint32Array =>
  new Uint32Array(memory.buffer, address, count);
