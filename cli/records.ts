// How the records of one format become those of another. These functions are shipped to the workers.
import type { Flags } from './flags.js';
import type { Source } from './sources.js';

export type Step = (record: unknown) => unknown;

const PAIR_SOURCES = ['seq', 'map', 'object', 'whole', 'binary', 'keyvalue', 'zip'];
const PAIR_TARGETS = ['seq', 'map', 'keyvalue', 'zip'];

export function stepsFor({ format: from, options }: Source, to: string, { columns }: Flags): Step[] {
  const steps: Step[] = [];
  const fromPairs = PAIR_SOURCES.includes(from);
  const keepsPairs = PAIR_TARGETS.includes(to) || to === 'object';
  if (fromPairs && (columns || !keepsPairs)) steps.push(pairToObject);
  if (columns && options.columns === undefined) steps.push(picker(columns));
  if (PAIR_TARGETS.includes(to) && (columns || !fromPairs || from === 'object')) steps.push(toPair);
  if (to === 'object' && !fromPairs) steps.push(objectToPair);
  return steps;
}

function isPair(record: unknown): record is [unknown, unknown] {
  return Array.isArray(record) && record.length === 2;
}

function pairToObject(record: unknown): unknown {
  return isPair(record) ? { key: record[0], value: record[1] } : record;
}

function objectToPair(record: unknown): unknown {
  if (typeof record !== 'object' || record === null || !('key' in record) || !('value' in record)) return record;
  return Object.keys(record).length === 2 ? [record.key, record.value] : record;
}

/** A record that is no pair becomes the value of one with no key. */
function toPair(record: unknown): unknown {
  const pair = objectToPair(record);
  return isPair(pair) ? pair : [null, record];
}

function picker(columns: string[]): Step {
  return (record) => {
    const fields = Object(record);
    return Object.fromEntries(columns.map((name) => [name, Object.hasOwn(fields, name) ? fields[name] : null]));
  };
}
