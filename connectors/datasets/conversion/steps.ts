// How the records of one format become those of another. These functions are shipped to the workers.
import { orderedObject } from '../../base/key-order.js';
import { isPair } from '../../base/lists.js';
import type { FormatDescriptor } from '../descriptor.js';
import type { ConversionSource } from './sources.js';

export type RecordStep = (record: unknown) => unknown;

export function stepsFor(
  { format: from, options }: ConversionSource,
  to: FormatDescriptor,
  columns?: string[],
): RecordStep[] {
  const steps: RecordStep[] = [];
  const [givesPairs, takesPairs] = [from, to].map(({ records }) => records === 'pair' || records === 'any');
  if (givesPairs && (columns || !takesPairs)) steps.push(pairToObject);
  if (columns && options.columns === undefined) steps.push(picker(columns, to.records !== 'any'));
  if (to.records === 'pair' && (columns || from.records !== 'pair')) steps.push(toPair);
  if (to.records === 'any' && !givesPairs) steps.push(objectToPair);
  return steps;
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

function picker(columns: string[], keepsOrder: boolean): RecordStep {
  return (record) => {
    const fields = Object(record);
    const entries = columns.map((name) => [name, Object.hasOwn(fields, name) ? fields[name] : null] as const);
    return keepsOrder ? orderedObject(entries) : Object.fromEntries(entries);
  };
}
