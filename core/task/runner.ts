import { Conf } from '../../connectors/base/index.js';
import { prepare, type Unpack, type Warn } from '../closures/unpack.js';
import { BlockFile, type Extent, readExtents } from '../collections/block-file.js';
import type { SpilledBatch } from '../collections/workspace.js';
import { decodeBlocks } from '../records/decode-block.js';
import { encodeBlock } from '../records/encode-block.js';
import { Accumulator, type Merge } from '../shared-variables/accumulator.js';
import { Broadcast } from '../shared-variables/broadcast.js';
import { WorkerEnvironment } from './environment.js';
import { library, registries, type Token } from './library.js';
import { openSlice } from './open-slice.js';
import type { RoutedBlock, Task } from './operator.js';
import { Pacer } from './pacer.js';
import {
  COLLECTION_SHARE,
  type JobCode,
  type JobFunctions,
  type TaskHost,
  type TaskSpec,
  type WorkerSettings,
} from './protocol.js';

/** Runs tasks in this thread, for any engine. */
export class TaskRunner {
  readonly #conf: Conf;
  readonly #environment = new WorkerEnvironment();
  readonly #shared = new Map<number, Promise<void>>();
  readonly #sharedValues = new Map<number, unknown>();
  #spills = 0;

  constructor(private readonly settings: WorkerSettings) {
    this.#conf = new Conf(settings.conf);
  }

  /** Once for each job. A shared value needs its payload only the first time. */
  async load({ payload, shared, environment }: JobCode, warn: Warn): Promise<Unpack> {
    // Modules read the environment as they load.
    this.#environment.apply(environment, warn);
    for (const { id, payload } of shared) {
      if (payload) this.#shared.set(id, this.#loadShared(id, payload, [...this.#shared.values()], warn));
    }
    await Promise.all(shared.map(({ id }) => this.#shared.get(id)));
    const unpack = await prepare(payload, warn);
    return (revive, operators) => {
      this.#environment.apply(environment, warn);
      return unpack(revive, operators);
    };
  }

  /** Drops a broadcast value. */
  forget(id: number): void {
    this.#shared.delete(id);
    this.#sharedValues.delete(id);
  }

  /** Resolves to a block of what the task added to accumulators, if it added anything. */
  async run<Location>(
    job: Unpack,
    spec: TaskSpec<Location>,
    host: TaskHost<Location>,
  ): Promise<Uint8Array | undefined> {
    const accumulators = new Map<number, Accumulator<unknown>>();
    const nodes = spec.slice.parts.map(({ node }) => node);
    const { value, classes } = job((token) => this.#revive(token as Token, accumulators), nodes);
    const { operators, plugIns } = value as JobFunctions;
    for (const [i, registry] of registries.entries())
      for (const [name, plugIn] of plugIns[i]) registry.register(name, plugIn);

    const spillFile = new BlockFile(`${this.settings.filePrefix}-spill-${this.#spills++}`);
    const pacer = new Pacer(host.signal, host.progress);
    const reports: [id: number, term: unknown][] = [];
    const task: Task = {
      conf: this.#conf,
      attempt: spec.attempt,
      memory: this.settings.memory * COLLECTION_SHARE,
      classes,
      metrics: host.metrics,
      signal: host.signal,
      warn: (message) => host.warn(message),
      report: (id, finding) => reports.push([id, finding]),
      pause: pacer.pause,
      spill<T>(batch: T[]) {
        const extent = spillFile.append([encodeBlock(batch, classes)]);
        host.metrics.spilledBytes += extent.length;
        return spilledBatch<T>(batch.length, extent, task);
      },
    };
    try {
      for await (const batch of openSlice(spec.slice, operators, task, host)) {
        if (spec.output === 'results') await host.emit(encodeBlock(batch, classes));
        else {
          for (const { block, partition } of batch as RoutedBlock[]) {
            host.metrics.shuffleBytesWritten += block.length;
            await host.emit(block, partition);
          }
        }
      }
    } finally {
      pacer.close();
      spillFile.remove();
    }
    const updates = [...accumulators.values()].flatMap(({ id, added }) => (added ? [[id, added.value]] : []));
    return updates.length + reports.length > 0 ? encodeBlock([...updates, ...reports], classes) : undefined;
  }

  async #loadShared(id: number, payload: JobCode['payload'], earlier: Promise<void>[], warn: Warn): Promise<void> {
    const [build] = await Promise.all([prepare(payload, warn), Promise.allSettled(earlier)]);
    this.#sharedValues.set(id, build((token) => this.#revive(token as Token, new Map())).value);
  }

  #revive(token: Token, accumulators: Map<number, Accumulator<unknown>>): unknown {
    if ('library' in token) return library.get(token.library);
    if ('broadcast' in token) return new Broadcast(token.broadcast, this.#sharedValues.get(token.broadcast));
    const id = token.accumulator;
    if (!accumulators.has(id)) accumulators.set(id, new Accumulator(id, this.#sharedValues.get(id) as Merge<unknown>));
    return accumulators.get(id);
  }
}

/** Made apart from the batch, so that the closure does not keep it alive. */
function spilledBatch<T>(length: number, extent: Extent, { classes }: Task): SpilledBatch<T> {
  return { length, read: () => decodeBlocks<T>(readExtents([extent]).next().value, classes).next().value };
}
