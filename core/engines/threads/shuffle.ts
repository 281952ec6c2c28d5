import { existsSync } from 'node:fs';
import { append } from '../../../connectors/base/index.js';
import { type Extent, removeFile } from '../../collections/block-file.js';
import type { MapOutput } from './messages.js';

/** Where one shuffle's output is. It is in files, so it outlives the threads that wrote it. */
export class Shuffle {
  /** The stage that wrote it. */
  stageId?: number;
  /** Set while some job is writing it. Never rejects. */
  writing?: Promise<void>;
  /** The map partitions whose accumulator updates have been counted. */
  readonly counted = new Set<number>();
  readonly #outputs: (MapOutput | undefined)[];
  #missing: number;
  #extents?: Map<number, Extent[]>;

  constructor(mapCount: number) {
    this.#outputs = new Array(mapCount).fill(undefined);
    this.#missing = mapCount;
  }

  get isComplete(): boolean {
    return this.#missing === 0;
  }

  get bytes(): number {
    let bytes = 0;
    for (const output of this.#outputs)
      for (let i = 2; output && i < output.index.length; i += 3) bytes += output.index[i];
    return bytes;
  }

  missingPartitions(): number[] {
    return this.#outputs.flatMap((output, partition) => (output ? [] : [partition]));
  }

  add(partition: number, output: MapOutput): void {
    this.#drop(partition);
    this.#outputs[partition] = output;
    this.#missing--;
  }

  /** In the order of the map partitions, whichever finished first, so that a rerun task sees the same sequence. */
  extentsOf(partition: number): Extent[] {
    if (!this.#extents) {
      this.#extents = new Map();
      for (const { path, index } of this.#outputs as MapOutput[]) {
        for (let i = 0; i < index.length; i += 3) {
          append(this.#extents, index[i], { path, offset: index[i + 1], length: index[i + 2] });
        }
      }
    }
    return this.#extents.get(partition) ?? [];
  }

  /** Forgets the output in this file, and any other whose file has gone with it. */
  lose(path: string): void {
    if (!this.#outputs.some((output) => output?.path === path)) return;
    this.#outputs.forEach((output, partition) => {
      if (output && output.index.length > 0 && (output.path === path || !existsSync(output.path)))
        this.#drop(partition);
    });
  }

  clear(): void {
    for (const partition of this.#outputs.keys()) this.#drop(partition);
  }

  #drop(partition: number): void {
    const output = this.#outputs[partition];
    if (!output) return;
    if (output.index.length > 0) removeFile(output.path);
    this.#outputs[partition] = undefined;
    this.#extents = undefined;
    this.#missing++;
  }
}
