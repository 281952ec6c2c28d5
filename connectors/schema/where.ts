import { asBuffer } from '../base/bytes/chunks.js';
import { HowdahError } from '../base/errors.js';
import { digitsOf } from '../base/json/stringify.js';
import { append } from '../base/lists.js';
import { invalidOption } from '../base/options.js';
import { preview } from '../base/text/preview.js';
import { compareKeys, identityOf, type Key, type Ordering, orderingsOf, type Place } from './ordering.js';
import { isRecord, isScalar, type Stored, type Type, typeLabel, withoutNull } from './types.js';

export type WhereValue = string | number | bigint | boolean | Date | Uint8Array;

/** As in SQL, a null passes no comparison but `null`, and `in` with a null. `ne: null` is any other value. */
export interface Comparison {
  gt?: WhereValue;
  gte?: WhereValue;
  lt?: WhereValue;
  lte?: WhereValue;
  ne?: WhereValue | null;
  in?: readonly (WhereValue | null)[];
}

/** For each column, the value that it must have, or comparisons that must all hold. */
export type Where = Record<string, WhereValue | null | Comparison | Comparison[]>;

/** One comparison of one column. Equality is `in` with one operand. */
export interface Clause {
  column: string;
  operator: keyof Comparison;
  operands: (WhereValue | null)[];
}

/** What is known of some values of a column. Bounds need not be among the values, and text may be given as bytes. */
export interface Statistics {
  min?: Stored;
  max?: Stored;
  nulls?: number;
  /** The number of rows, with the nulls. */
  count?: number;
}

/** A clause for a column of one type. */
export interface Condition {
  clause: Clause;
  /** The names that lead to the column through nested records. */
  path: string[];
  /** Without its null. */
  type: Type;
  matchesNull: boolean;
  /** For a value that is not null. */
  test(value: Stored): boolean;
  /** False only if no value with these statistics can pass. */
  mayMatch(statistics: Statistics): boolean;
}

/** The part of a condition that deals with values other than null. */
interface Test {
  test(value: Stored): boolean;
  within(min: Key | undefined, max: Key | undefined): boolean;
}

const OPERATORS = ['gt', 'gte', 'lt', 'lte', 'ne', 'in'];

/** Checks the option `where`. */
export function clausesOf(where: Where | undefined): Clause[] {
  if (where === undefined) return [];
  if (!isRecord(where)) throw invalidOption('where', 'an object such as { id: { gte: 5 } }', where);
  return Object.entries(where).flatMap(([column, given]) => {
    const comparisons: unknown[] = Array.isArray(given) && given.every(isRecord) ? given : [given];
    const pairs = comparisons.flatMap<[string, unknown]>((each) =>
      isRecord(each) ? Object.entries(each) : [['in', [each]]],
    );
    if (pairs.length === 0) throw invalidOption(`where.${column}`, 'a value or a comparison', given);
    return pairs.map(([operator, operand]) => clauseOf(column, operator, operand));
  });
}

function clauseOf(column: string, operator: string, operand: unknown): Clause {
  if (!OPERATORS.includes(operator)) {
    const message = `where.${column} has no comparison '${operator}'. Use one of: ${OPERATORS.join(', ')}.`;
    throw new HowdahError('INVALID_ARGUMENT', message);
  }
  const operands = operator === 'in' ? operand : [operand];
  if (!Array.isArray(operands)) throw invalidOption(`where.${column}.in`, 'an array', operand);
  for (const value of operands) {
    const isValue =
      ['string', 'number', 'bigint', 'boolean'].includes(typeof value) ||
      value instanceof Uint8Array ||
      digitsOf(value) !== undefined ||
      (value instanceof Date && !Number.isNaN(value.getTime())) ||
      (value === null && (operator === 'in' || operator === 'ne'));
    const expected = 'text, a number, a boolean, a Date or bytes (for several, use { in: [...] })';
    if (!isValue) throw invalidOption(`The value to compare '${column}' with`, expected, value);
  }
  return { column, operator: operator as keyof Comparison, operands };
}

/** Fails if an operand cannot be compared with the type, unless `lenient`: no value then equals it. */
export function conditionOf(clause: Clause, declared: Type, path = [clause.column], lenient = false): Condition {
  const type = withoutNull(declared);
  const matchesNull = clause.operator === 'in' && clause.operands.includes(null);
  const { test, within } = testOf(clause, type, lenient || type.kind === 'null');
  return {
    clause,
    path,
    type,
    matchesNull,
    test,
    mayMatch({ min, max, nulls, count }) {
      if (matchesNull && nulls !== 0) return true;
      if (count !== undefined && nulls === count) return false;
      return Number.isNaN(min) || Number.isNaN(max) || within((min ?? undefined) as Key, (max ?? undefined) as Key);
    },
  };
}

function testOf(clause: Clause, type: Type, lenient: boolean): Test {
  if (type.kind === 'union') {
    const members = type.members.map((member) => testOf(clause, member, true));
    const test = (slots: Stored) => (slots as Stored[]).some((slot, at) => slot !== null && members[at].test(slot));
    return { test, within: () => true };
  }
  const orderings = isScalar(type) ? orderingsOf(type) : [];
  const places = new Map<Ordering, Place[]>();
  for (const operand of clause.operands) {
    if (operand === null) continue;
    const ordering = orderings.find((each) => each.place(operand));
    if (ordering) append(places, ordering, ordering.place(operand) as Place);
    else if (!lenient) {
      const problem = `The column '${clause.column}' is ${typeLabel(type)}`;
      const shown = digitsOf(operand) ?? preview(operand);
      throw new HowdahError('INVALID_ARGUMENT', `${problem}, so where cannot compare it with ${shown}.`);
    }
  }
  const { operator } = clause;
  const tests = [...places].map(([{ keyOf }, found]): Test => {
    const { test, within } = operator === 'in' || operator === 'ne' ? among(found) : beyond(operator, found[0]);
    if (!keyOf) return { test, within };
    return {
      test(value) {
        const key = keyOf(value);
        return key !== undefined && test(key);
      },
      within: () => true,
    };
  });
  const test = tests.length === 1 ? tests[0].test : (value: Stored) => tests.some((each) => each.test(value));
  if (operator !== 'ne') return { test, within: (min, max) => tests.some((each) => each.within(min, max)) };
  // Bounds leave NaN out, and it differs from every number.
  const isFloat = type.kind === 'float' || type.kind === 'double';
  const isText = type.kind === 'string' || type.kind === 'enum';
  const asValue = (bound: Key) => (isText && typeof bound === 'object' ? asBuffer(bound).toString() : bound);
  return {
    test: (value) => !test(value),
    within: (min, max) =>
      isFloat || min === undefined || max === undefined || compareKeys(min, max) !== 0 || !test(asValue(min)),
  };
}

function among(places: Place[]): Test {
  const keys = places.filter(({ exact }) => exact).map(({ at }) => at);
  const identities = new Set(keys.map(identityOf));
  const isOutside = (key: Key, min?: Key, max?: Key) =>
    (min !== undefined && compareKeys(key, min) < 0) || (max !== undefined && compareKeys(key, max) > 0);
  return {
    test: (value) => identities.has(identityOf(value as Key)),
    within: (min, max) => keys.some((key) => !isOutside(key, min, max)),
  };
}

function beyond(operator: 'gt' | 'gte' | 'lt' | 'lte', { at, exact }: Place): Test {
  const sign = operator.startsWith('g') ? 1 : -1;
  const inclusive = exact ? operator.endsWith('e') : sign < 0;
  const test = (value: Stored) => {
    const order = sign * compareKeys(value as Key, at);
    return order > 0 || (inclusive && order === 0);
  };
  return {
    test,
    within(min, max) {
      const farthest = sign > 0 ? max : min;
      return farthest === undefined || test(farthest);
    },
  };
}
