import { closeSync, readSync, writeFileSync } from 'node:fs';
import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { namelessFile } from '../../base/bytes/nameless-file.js';
import type { Conf } from '../../base/conf/conf.js';
import type { ClassTable } from '../../base/serialization/classes.js';
import { decodeValue } from '../../base/serialization/decode.js';
import { encodeValue } from '../../base/serialization/encode.js';

const MAX_IN_MEMORY = 16 * 1024 * 1024;

/** Keeps the batches of a stream, in memory and then in a nameless temporary file, so that they can be read again. */
export class Replay<T> {
  /** False once a batch could not be kept, as it holds a function or as the disk is full. */
  isWhole = true;
  readonly #conf: Conf;
  readonly #sizes: number[] = [];
  readonly #memory = new ByteWriter();
  readonly #prototypes: object[] = [];
  readonly #classes: ClassTable;
  #file?: number;
  #onDisk = 0;

  constructor(conf: Conf) {
    this.#conf = conf;
    const prototypes = this.#prototypes;
    this.#classes = {
      nameOf: (prototype) =>
        String(prototypes.includes(prototype) ? prototypes.indexOf(prototype) : prototypes.push(prototype) - 1),
      prototypeOf: (name) => prototypes[Number(name)],
    };
  }

  add(batch: T[]): void {
    if (!this.isWhole) return;
    const memory = this.#memory;
    try {
      const start = memory.length;
      encodeValue(batch, memory, this.#classes);
      this.#sizes.push(memory.length - start);
      if (memory.length < MAX_IN_MEMORY) return;
      this.#file ??= namelessFile(this.#conf.setting('howdah.tmp.dir'));
      writeFileSync(this.#file, memory.buffer.subarray(0, memory.length));
      this.#onDisk += memory.length;
      memory.length = 0;
    } catch {
      this.close();
    }
  }

  *[Symbol.iterator](): Generator<T[]> {
    let at = 0;
    for (const size of this.#sizes) {
      const bytes = Buffer.allocUnsafe(size);
      if (at < this.#onDisk) readSync(this.#file as number, bytes, 0, size, at);
      else this.#memory.buffer.copy(bytes, 0, at - this.#onDisk, at - this.#onDisk + size);
      at += size;
      yield decodeValue(bytes, { classes: this.#classes }) as T[];
    }
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
    this.isWhole = false;
  }
}
