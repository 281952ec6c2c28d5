import { setImmediate } from 'node:timers/promises';
import { Condition, inBackground } from '../../connectors/base/index.js';
import type { Pieces } from '../../connectors/datasets/index.js';
import { driverClasses } from '../closures/classes.js';
import { readFully, removeFile } from '../collections/block-file.js';
import type { Receiver } from '../engines/engine.js';
import { type SaveArgs, type SavedPiece, savePiece } from '../operators/save.js';
import { computing, narrowNode } from '../plan/node.js';
import { decodeBlocks } from '../records/decode-block.js';
import type { Driver, JobRequest } from './driver.js';

const READ_BYTES = 1024 * 1024;

/**
 * Saves one file with every thread. Each task encodes its partition into a temporary file, and the driver appends
 * those to the target in order while later tasks run. Gives the receipt for the commit.
 */
export async function saveInPieces(
  driver: Driver,
  request: JobRequest,
  args: SaveArgs,
  pieces: Pieces<unknown, unknown>,
): Promise<unknown> {
  const prefix = driver.folder.pathOf(`piece-${args.jobId}`);
  const root = narrowNode(request.name, [request.root], computing(savePiece, { ...args, prefix }));
  const queue = new PieceQueue(await driver.parallelism());
  const leaving = new AbortController();
  const signal = AbortSignal.any([request.signal, leaving.signal]);
  const running = inBackground(driver.stream({ ...request, root, signal }, queue));
  running.catch((error) => queue.fail(error));

  async function* inOrder() {
    const buffer = Buffer.allocUnsafeSlow(READ_BYTES);
    for (let partition = 0; partition < root.partitionCount; partition++) {
      const piece = await queue.next();
      yield { bytes: bytesOf(piece, buffer), receipt: piece.receipt };
      removeFile(piece.path);
    }
    await running;
  }
  try {
    return await pieces.join(inOrder());
  } finally {
    leaving.abort();
    await running.catch(() => {});
    for (const path of queue.paths) removeFile(path);
  }
}

/** New memory for each chunk would make V8 collect the driver's whole heap again and again. */
async function* bytesOf({ path, length }: SavedPiece, buffer: Buffer): AsyncGenerator<Buffer> {
  for (let at = 0; at < length; at += buffer.length) {
    const chunk = buffer.subarray(0, length - at);
    readFully(path, chunk, at);
    yield chunk;
    // Threads that have finished are waiting for their next task.
    await setImmediate();
  }
}

/** Puts pieces in order. A task that is more than `lead` pieces ahead is held, which bounds the temporary files. */
class PieceQueue {
  readonly paths: string[] = [];
  readonly #ready = new Map<number, SavedPiece>();
  readonly #held = new Map<number, () => void>();
  readonly #changed = new Condition();
  #taken = 0;
  #failure?: { error: unknown };

  constructor(readonly lead: number) {}

  receive(partition: number): Receiver {
    let piece: SavedPiece;
    return {
      add: (blocks) => {
        for (const batch of decodeBlocks<SavedPiece>(blocks, driverClasses)) [piece] = batch;
        this.paths.push(piece.path);
      },
      end: () => {
        this.#ready.set(partition, piece);
        this.#changed.notify();
        if (partition > this.#taken + this.lead) return new Promise((resume) => this.#held.set(partition, resume));
        return undefined;
      },
    };
  }

  fail(error: unknown): void {
    this.#failure = { error };
    this.#changed.notify();
  }

  async next(): Promise<SavedPiece> {
    for (;;) {
      if (this.#failure) throw this.#failure.error;
      const piece = this.#ready.get(this.#taken);
      if (piece) {
        this.#ready.delete(this.#taken++);
        this.#held.get(this.#taken + this.lead)?.();
        return piece;
      }
      await this.#changed.wait();
    }
  }
}
