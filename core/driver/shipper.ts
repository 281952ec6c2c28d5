import { HowdahError } from '../../connectors/base/index.js';
import { pack } from '../closures/pack.js';
import type { Payload } from '../closures/payload.js';
import { userRealm } from '../closures/realm.js';
import { type ScopeSnapshots, snapshotScopes } from '../closures/snapshots.js';
import { lineageOf, type PlanNode } from '../plan/node.js';
import { Accumulator } from '../shared-variables/accumulator.js';
import { Broadcast } from '../shared-variables/broadcast.js';
import type { Environment } from '../task/environment.js';
import { library, registries, type Token } from '../task/library.js';
import type { JobCode, JobFunctions } from '../task/protocol.js';
import { checkRuntime } from './runtime.js';

/** Marks objects that have no meaning in a task. */
export const DRIVER_ONLY = Symbol('driver only');

type Shared = Accumulator<unknown> | Broadcast<unknown>;

interface Packed {
  payload: Payload;
  uses: Set<Shared>;
}

export interface PackedJob {
  code: JobCode;
  accumulators: Map<number, Accumulator<unknown>>;
}

const libraryNames = new Map([...library].map(([name, value]) => [value, name]));

/** Packs a plan's functions, with all that they use, for the workers. */
export class Shipper {
  /** A broadcast is packed once, however many jobs use it. */
  readonly #packed = new WeakMap<Shared, Promise<Packed>>();

  /** By the signal of an action, which all its jobs have. */
  readonly #snapshots = new WeakMap<AbortSignal, { scopes: ScopeSnapshots; environment: Environment }>();
  #environment?: Environment;

  constructor(private readonly warn: (message: string) => void) {
    checkRuntime();
  }

  /** Makes the jobs of an action see the environment, and the variables of these functions, as they are now. */
  pin(signal: AbortSignal, functions: Iterable<object>): void {
    this.#snapshots.set(signal, { scopes: snapshotScopes(functions), environment: this.#currentEnvironment() });
  }

  async ship(root: PlanNode, signal: AbortSignal): Promise<PackedJob> {
    const functions: JobFunctions = {
      operators: new Map(lineageOf(root).map((node) => [node.id, node.operator])),
      plugIns: registries.map((registry) => registry.plugIns()),
    };
    const { scopes, environment = this.#currentEnvironment() } = this.#snapshots.get(signal) ?? {};
    const { payload, uses } = await this.#pack(functions, scopes);
    const job: PackedJob = { code: { payload, environment, shared: [] }, accumulators: new Map() };
    for (const value of uses) if (value instanceof Accumulator) job.accumulators.set(value.id, value);
    await this.#addShared(uses, job.code.shared, new Set());
    return job;
  }

  forget(value: Shared): void {
    this.#packed.delete(value);
  }

  /** The same object for as long as nothing changes, which tells an engine that two jobs can share a worker. */
  #currentEnvironment(): Environment {
    const now = { variables: { ...userRealm.global.process.env }, zone: process.env.TZ };
    if (!this.#environment || JSON.stringify(now) !== JSON.stringify(this.#environment)) this.#environment = now;
    return this.#environment;
  }

  async #addShared(values: Set<Shared>, shared: JobCode['shared'], seen: Set<Shared>): Promise<void> {
    for (const value of values) {
      if (seen.has(value) || (value instanceof Accumulator && !value.merge)) continue;
      seen.add(value);
      const content = value instanceof Accumulator ? value.merge : value.value;
      if (!this.#packed.has(value)) this.#packed.set(value, this.#pack(content));
      const { payload, uses } = await (this.#packed.get(value) as Promise<Packed>);
      if ([...uses].some((inner) => inner instanceof Accumulator)) {
        const advice = 'Use it directly in the function that you give to the RDD.';
        throw new HowdahError('NOT_SERIALIZABLE', `An accumulator cannot be part of a shared value. ${advice}`);
      }
      await this.#addShared(uses, shared, seen);
      shared.push({ id: value.id, payload });
    }
  }

  async #pack(root: unknown, snapshots?: ScopeSnapshots): Promise<Packed> {
    const uses = new Set<Shared>();
    function substitute(value: object): Token | undefined {
      const name = libraryNames.get(value);
      if (name !== undefined) return { library: name };
      if (value instanceof Accumulator || value instanceof Broadcast) {
        uses.add(value);
        return value instanceof Broadcast ? { broadcast: value.id } : { accumulator: value.id };
      }
      if (!(DRIVER_ONLY in value)) return undefined;
      const advice = 'Join with the data, or collect it and use the result.';
      throw new HowdahError('NOT_SERIALIZABLE', `An RDD or a Context works only in the driver. ${advice}`);
    }
    return { payload: await pack(root, { substitute, warn: this.warn, snapshots }), uses };
  }
}
