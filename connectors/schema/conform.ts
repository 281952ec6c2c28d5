import { type Limits, limitExceeded } from '../base/conf/limits.js';
import { HowdahError } from '../base/errors.js';
import { isPair } from '../base/lists.js';
import { preview } from '../base/text/preview.js';
import { defaultOf } from './defaults.js';
import { asInferred, type Leniency, leniencyOf, parseNested, reinterpret } from './leniency.js';
import { entriesOf } from './map-entries.js';
import { type Store, scalarStore, warningOfDoubles } from './store.js';
import {
  branchName,
  formOfType,
  formOfValue,
  isNullable,
  isRecord,
  type MapType,
  type RecordType,
  type Stored,
  type Type,
  typeLabel,
  type UnionType,
  withoutNull,
} from './types.js';

interface Fault {
  path: string;
  problem: () => string;
}

/**
 * Checks records against a schema and gives their stored form, so that a writer never has half a record. The inner
 * functions return undefined for a misfit, as unions try several branches and an exception would cost too much.
 */
export class Conformer {
  readonly #type: Type;
  readonly #leniency: Leniency;
  readonly #limits: Limits;
  readonly #warn?: (message: string) => void;
  readonly #records = new Map<RecordType, Store>();
  readonly #store: Store;
  #count = 0;
  #depth = 0;
  /** The innermost misfit of the current record, and the way to it. */
  #misfit?: Fault;

  constructor(type: Type, leniency: Leniency, limits: Limits, warn?: (message: string) => void) {
    this.#warn = warn;
    this.#type = type;
    this.#leniency = leniency;
    this.#limits = limits;
    this.#store = this.#compile(type, leniency);
  }

  /** Fails with TYPE_MISMATCH, naming the record and the field. */
  conform(record: unknown): Stored {
    this.#count++;
    this.#misfit = undefined;
    const stored = this.#store(isRecord(record) ? record : this.#withFields(record));
    if (stored === undefined) throw this.#mismatch(record);
    return stored;
  }

  fits(value: unknown): boolean {
    return this.#store(value ?? null) !== undefined;
  }

  /** For one field's value, which is named `name` in the error. */
  conformField(name: string, value: unknown): Stored {
    this.#misfit = undefined;
    const stored = this.#store(value ?? null);
    if (stored !== undefined) return stored;
    const { path, problem } = this.#fault(value);
    throw new HowdahError('TYPE_MISMATCH', `The field '${name}${path}' ${problem()}. Change the types option.`);
  }

  #fault(value: unknown): Fault {
    return this.#misfit ?? { path: '', problem: () => misfitText(this.#type, value) };
  }

  /** A lone value goes into the field `value`, and a pair into `key` and `value`. */
  #withFields(record: unknown): unknown {
    if (this.#type.kind !== 'record') return record ?? null;
    const { fields } = this.#type;
    if (fields.length === 1 && fields[0].name === 'value') return { value: record };
    const hasPairFields = fields.length === 2 && fields[0].name === 'key' && fields[1].name === 'value';
    return hasPairFields && isPair(record) ? { key: record[0], value: record[1] } : record;
  }

  #mismatch(record: unknown): HowdahError {
    const { path, problem } = this.#fault(record);
    const subject = path ? `the field '${path.replace(/^\./, '')}'` : 'it';
    const [schema, advice] =
      this.#leniency === 'inferred'
        ? ['the schema inferred from a sample', 'Set the schema option to one that fits every record']
        : ['the schema', 'Change the record, or the schema option'];
    const message = `Record ${this.#count} of its partition does not fit ${schema}: ${subject} ${problem()}.`;
    return new HowdahError('TYPE_MISMATCH', `${message} ${advice}. The record is ${preview(record)}`);
  }

  #blame(step: string, type: Type, value: unknown): undefined {
    this.#misfit ??= { path: '', problem: () => misfitText(type, value) };
    this.#misfit.path = step + this.#misfit.path;
  }

  #compile(type: Type, how: Leniency): Store {
    if (type.kind === 'union') return this.#union(type, how);
    const store = this.#exact(type, how);
    if (how === 'inferred') return asInferred(type, store);
    return (value) => {
      const stored = store(value);
      return stored === undefined ? store(reinterpret(type, value, how, this.#limits)) : stored;
    };
  }

  #exact(type: Exclude<Type, UnionType>, how: Leniency): Store {
    switch (type.kind) {
      case 'record':
        return this.#records.get(type) ?? this.#record(type, how);
      case 'array':
        return this.#array(type.items, how);
      case 'map':
        return this.#map(type, how);
      default:
        return this.#warn && type.logical?.name === 'decimal'
          ? warningOfDoubles(scalarStore(type), this.#warn)
          : scalarStore(type);
    }
  }

  #record(type: RecordType, how: Leniency): Store {
    const { fields } = type;
    const names = fields.map((field) => field.name);
    const positions = new Map(names.map((name, index) => [name, index]));
    const blank = names.map((): Stored | undefined => undefined);
    const nullable = fields.map((field) => isNullable(field.type));
    const stores: Store[] = [];
    const defaults: (Stored | undefined)[] = [];

    const fill = (record: Record<string, unknown>): Stored | undefined => {
      const row = blank.slice();
      let next = 0;
      let found = 0;
      // One pass finds the fields and any that the schema lacks. Keys mostly come in the schema's order.
      for (const key in record) {
        const value = record[key];
        if (value === undefined) continue;
        const index = names[next] === key ? next : positions.get(key);
        if (index === undefined) {
          this.#misfit = { path: `.${key}`, problem: () => 'is not in the schema' };
          return undefined;
        }
        const stored = value === null && nullable[index] ? null : stores[index](value);
        if (stored === undefined) return this.#blame(`.${key}`, fields[index].type, value);
        row[index] = stored;
        next = index + 1;
        found++;
      }
      for (let index = 0; found < row.length && index < row.length; index++) {
        if (row[index] !== undefined) continue;
        const field = fields[index];
        if (defaults[index] === undefined) {
          const value = defaultOf(field);
          defaults[index] =
            (value ?? null) === null && nullable[index] ? null : this.#compile(field.type, 'given')(value);
        }
        row[index] = defaults[index];
        if (row[index] === undefined) return this.#blame(`.${field.name}`, field.type, undefined);
      }
      return row as Stored[];
    };

    const store: Store = (value) => {
      if (!isRecord(value)) return undefined;
      if (++this.#depth > this.#limits.depth) throw limitExceeded(this.#limits, 'depth', 'The nesting of a record');
      const row = fill(value);
      this.#depth--;
      return row;
    };
    this.#records.set(type, store);
    // `fill` deals with null itself, which saves a call for each field.
    for (const { type, attributes } of fields) {
      const own = leniencyOf(attributes, how);
      stores.push(this.#compile(own === 'inferred' ? withoutNull(type) : type, own));
    }
    return store;
  }

  #array(type: Type, how: Leniency): Store {
    const store = this.#compile(type, how);
    return (value) => {
      if (!Array.isArray(value) && formOfValue(value) !== 'array') return undefined;
      const items: Stored[] = [];
      for (const item of value as Iterable<unknown>) {
        const stored = store(item ?? null);
        if (stored === undefined) return this.#blame(`[${items.length}]`, type, item);
        items.push(stored);
      }
      return items;
    };
  }

  #map(type: MapType, how: Leniency): Store {
    const [storeKey, storeValue] = [this.#compile(type.keys, how), this.#compile(type.values, how)];
    return (map) => {
      const entries = entriesOf(map);
      if (!entries) return undefined;
      const pairs: Stored[] = [];
      for (const [key, value] of entries) {
        const storedKey = storeKey(key);
        if (storedKey === undefined) return this.#blame(' (a key)', type.keys, key);
        const stored = storeValue(value ?? null);
        if (stored === undefined) return this.#blame(`[${preview(key)}]`, type.values, value);
        pairs.push([storedKey, stored]);
      }
      return pairs;
    };
  }

  #union(type: UnionType, how: Leniency): Store {
    const { members, nullable } = type;
    const store = members.length === 1 ? this.#compile(members[0], how) : this.#choice(type, how);
    if (!nullable) return store;
    if (how === 'inferred') return (value) => (value === null ? null : store(value));
    return (value) => (value === null ? null : (store(value) ?? (value === '' ? null : undefined)));
  }

  /** Takes the branch that the value names, or else the first that fits, starting with those of its own form. */
  #choice({ members, wrapped }: UnionType, how: Leniency): Store {
    const branches = members
      .map((type, slot) => ({ type, slot, form: formOfType(type), store: this.#compile(type, how) }))
      .sort((a, b) => Number(a.type.kind === 'float') - Number(b.type.kind === 'float'));
    const attempt = ({ slot, store }: (typeof branches)[number], value: unknown): Stored | undefined => {
      const stored = store(value);
      this.#misfit = undefined;
      return stored === undefined ? undefined : members.map((_, index) => (index === slot ? stored : null));
    };
    const unwrap = (value: unknown): Stored | undefined => {
      const wrapper = typeof value === 'string' && how !== 'inferred' ? parseNested(value, this.#limits) : value;
      const entries = isRecord(wrapper) ? Object.entries(wrapper) : [];
      const branch = entries.length === 1 && branches.find(({ type }) => branchName(type) === entries[0][0]);
      return branch ? attempt(branch, entries[0][1]) : undefined;
    };
    return (value) => {
      const form = formOfValue(value);
      let stored = wrapped && how !== 'inferred' ? unwrap(value) : undefined;
      for (const branch of branches) if (branch.form === form) stored ??= attempt(branch, value);
      for (const branch of branches) {
        if (branch.form !== form && branch.type.kind !== 'string') stored ??= attempt(branch, value);
      }
      return stored;
    };
  }
}

function misfitText(type: Type, value: unknown): string {
  if (value === undefined) return 'is missing, and has no default';
  const isBroken = typeof value === 'string' && !value.isWellFormed();
  return `is ${preview(value)}, which ${isBroken ? 'UTF-8' : typeLabel(type)} cannot hold exactly`;
}
