import { closeSync, readSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { namelessFile } from './nameless-file.js';

const MAX_IN_MEMORY = 16 * 1024 * 1024;

/** A reader that fails or is left early does not say so. */
const abandoned = new FinalizationRegistry(closeSync);

/**
 * The pieces of a record whose end has not come yet. A very long one waits in a nameless temporary file, so that
 * finding it to be over the limit costs little memory.
 */
export class RecordSpool<Piece extends string | Buffer> {
  length = 0;
  #pieces: Piece[] = [];
  #inMemory = 0;
  #file?: { descriptor: number; sizes: number[] };

  add(piece: Piece): void {
    this.#pieces.push(piece);
    this.length += piece.length;
    this.#inMemory += piece.length;
    if (this.#inMemory > MAX_IN_MEMORY) this.#moveToDisk();
  }

  /** The pieces, in order. The record starts again from empty. */
  take(): Piece[] {
    const pieces = this.#file ? [...readPieces<Piece>(this.#file), ...this.#pieces] : this.#pieces;
    this.clear();
    return pieces;
  }

  clear(): void {
    if (this.#file) {
      abandoned.unregister(this);
      closeSync(this.#file.descriptor);
    }
    this.#file = undefined;
    this.#pieces = [];
    this.length = this.#inMemory = 0;
  }

  #moveToDisk(): void {
    try {
      if (!this.#file) {
        this.#file = { descriptor: namelessFile(), sizes: [] };
        abandoned.register(this, this.#file.descriptor, this);
      }
      for (; this.#pieces.length > 0; this.#pieces.shift()) {
        const bytes = serialize(this.#pieces[0]);
        writeFileSync(this.#file.descriptor, bytes);
        this.#file.sizes.push(bytes.length);
      }
      this.#inMemory = 0;
    } catch {
      // With no room on disk, the rest stays in memory.
      this.#inMemory = -Infinity;
    }
  }
}

function* readPieces<Piece>({ descriptor, sizes }: { descriptor: number; sizes: number[] }): Generator<Piece> {
  let position = 0;
  for (const size of sizes) {
    const bytes = Buffer.allocUnsafeSlow(size);
    position += readSync(descriptor, bytes, 0, size, position);
    yield deserialize(bytes);
  }
}
