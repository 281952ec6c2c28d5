import type { Limits } from '../base/conf/limits.js';
import { blockTooLarge, damaged } from './damage.js';
import { bytesAt, compile, wordsAt } from './wasm.js';

/** A block of 900,000 bytes can be all runs, of 259 bytes for each 5. */
const MAX_BLOCK_CONTENT = (900_000 / 5) * 259;
const OUTPUT_FULL = -8;
const PAGE = 65536;

type Calls = 'malloc' | 'free' | 'emscripten_stack_init' | 'BZ2_bzBuffToBuffCompress' | 'BZ2_bzBuffToBuffDecompress';

function fail(): never {
  throw damaged('bzip2', 'the decoder gave up');
}

const bzip2 = compile<Calls>('bzip2-wasm/bzip2-1.0.8/bzip2.wasm')({
  env: {
    exit: fail,
    emscripten_memcpy_big(to, from, length): void {
      new Uint8Array(bzip2.memory.buffer).copyWithin(to, from, from + length);
    },
    emscripten_resize_heap(size): boolean {
      return bzip2.memory.grow(Math.ceil((size - bzip2.memory.buffer.byteLength) / PAGE)) >= 0;
    },
  },
  wasi_snapshot_preview1: { fd_close: fail, fd_write: fail, fd_seek: fail },
});
bzip2.emscripten_stack_init();

/** The result, or the library's error code. Room that is not used costs no memory. */
function call(name: Calls, input: Buffer, room: number, ...settings: number[]): Buffer | number {
  const length = bzip2.malloc(4 + input.length + room);
  const [source, target] = [length + 4, length + 4 + input.length];
  try {
    wordsAt(bzip2, length, 1)[0] = room;
    input.copy(bytesAt(bzip2, source, input.length));
    const code = bzip2[name](target, length, source, input.length, ...settings);
    return code === 0 ? Buffer.from(bytesAt(bzip2, target, wordsAt(bzip2, length, 1)[0])) : code;
  } finally {
    bzip2.free(length);
  }
}

/** A whole stream, with the largest blocks. */
export function compressStream(data: Buffer): Buffer {
  const result = call('BZ2_bzBuffToBuffCompress', data, Math.ceil(data.length * 1.01) + 600, 9, 0, 0);
  if (typeof result === 'number') throw new Error(`bzip2 failed with code ${result}.`);
  return result;
}

/** The content of a stream of one block. `undefined` if it is damaged. */
export function decompressBlock(stream: Buffer, limits: Limits): Buffer | undefined {
  const result = call('BZ2_bzBuffToBuffDecompress', stream, Math.min(MAX_BLOCK_CONTENT, limits.block), 0, 0);
  if (result === OUTPUT_FULL) throw blockTooLarge(limits);
  return typeof result === 'number' ? undefined : result;
}
