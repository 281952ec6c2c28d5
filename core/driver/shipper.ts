import { HowdahError } from '../../connectors/base/index.js';
import { pack } from '../closures/pack.js';
import type { Parcel } from '../closures/parcel.js';
import { type Pins, pinVariables } from '../closures/pins.js';
import { lineageOf, type PlanNode } from '../plan/node.js';
import { Accumulator } from '../shared-variables/accumulator.js';
import { Broadcast } from '../shared-variables/broadcast.js';
import { library, registries, type Token } from '../task/library.js';
import type { Cargo, JobCode } from '../task/protocol.js';

/** Marks objects that have no meaning in a task. */
export const DRIVER_ONLY = Symbol('driver only');

type Shared = Accumulator<unknown> | Broadcast<unknown>;

interface Packed {
  parcel: Parcel;
  uses: Set<Shared>;
}

export interface Shipment {
  code: JobCode;
  accumulators: Map<number, Accumulator<unknown>>;
}

const libraryNames = new Map([...library].map(([name, value]) => [value, name]));

/** Packs a plan's functions, with all that they use, for the workers. */
export class Shipper {
  /** A broadcast is packed once, however many jobs use it. */
  readonly #packed = new WeakMap<Shared, Promise<Packed>>();

  /** By the signal of an action, which all its jobs have. */
  readonly #pins = new WeakMap<AbortSignal, Pins>();

  constructor(private readonly warn: (message: string) => void) {}

  /** Makes the jobs of an action see the variables of these functions as they are now. */
  pin(signal: AbortSignal, functions: Iterable<object>): void {
    this.#pins.set(signal, pinVariables(functions));
  }

  async ship(root: PlanNode, signal: AbortSignal): Promise<Shipment> {
    const cargo: Cargo = {
      operators: new Map(lineageOf(root).map((node) => [node.id, node.operator])),
      plugIns: registries.map((registry) => registry.plugIns()),
    };
    const { parcel, uses } = await this.#pack(cargo, this.#pins.get(signal));
    const shipment: Shipment = { code: { parcel, shared: [] }, accumulators: new Map() };
    for (const value of uses) if (value instanceof Accumulator) shipment.accumulators.set(value.id, value);
    await this.#addShared(uses, shipment.code.shared, new Set());
    return shipment;
  }

  forget(value: Shared): void {
    this.#packed.delete(value);
  }

  async #addShared(values: Set<Shared>, shared: JobCode['shared'], seen: Set<Shared>): Promise<void> {
    for (const value of values) {
      if (seen.has(value) || (value instanceof Accumulator && !value.merge)) continue;
      seen.add(value);
      const content = value instanceof Accumulator ? value.merge : value.value;
      if (!this.#packed.has(value)) this.#packed.set(value, this.#pack(content));
      const { parcel, uses } = await (this.#packed.get(value) as Promise<Packed>);
      if ([...uses].some((inner) => inner instanceof Accumulator)) {
        const advice = 'Use it directly in the function that you give to the RDD.';
        throw new HowdahError('NOT_SERIALIZABLE', `An accumulator cannot be part of a shared value. ${advice}`);
      }
      await this.#addShared(uses, shared, seen);
      shared.push({ id: value.id, parcel });
    }
  }

  async #pack(root: unknown, pins?: Pins): Promise<Packed> {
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
    return { parcel: await pack(root, { substitute, warn: this.warn, pins }), uses };
  }
}
