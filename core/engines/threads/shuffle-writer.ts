import { append } from '../../../connectors/base/index.js';
import { BlockFile } from '../../collections/block-file.js';
import type { MapOutput } from './messages.js';

/** Writes a map task's blocks to one file. It gathers them first, so that a reducer has few and long reads. */
export class ShuffleWriter {
  readonly #file: BlockFile;
  readonly #index: number[] = [];
  readonly #held = new Map<number, Uint8Array[]>();
  #heldBytes = 0;

  constructor(
    path: string,
    private readonly room: number,
  ) {
    this.#file = new BlockFile(path);
  }

  add(block: Uint8Array, partition: number): void {
    append(this.#held, partition, block);
    this.#heldBytes += block.length + 200;
    if (this.#heldBytes > this.room) this.#flush();
  }

  close(): MapOutput {
    this.#flush();
    this.#file.close();
    return { path: this.#file.path, index: this.#index };
  }

  abort(): void {
    this.#file.remove();
  }

  #flush(): void {
    if (this.#held.size === 0) return;
    let { offset } = this.#file.append([...this.#held.values()].flat());
    for (const [partition, blocks] of this.#held) {
      const length = blocks.reduce((total, block) => total + block.length, 0);
      this.#index.push(partition, offset, length);
      offset += length;
    }
    this.#held.clear();
    this.#heldBytes = 0;
  }
}
