import { preview } from '../base/text/preview.js';
import { closestTo } from '../base/text/suggest.js';
import { optionsOf, type Side } from './common-options.js';
import type { OptionType } from './descriptor.js';
import { descriptorOf, inputFormats, outputFormats } from './registry.js';

const TYPES: Record<OptionType, { label: string; fits(value: unknown): boolean }> = {
  string: { label: 'a string', fits: (value) => typeof value === 'string' },
  boolean: { label: 'true or false', fits: (value) => typeof value === 'boolean' },
  count: { label: 'a whole number', fits: (value) => typeof value === 'number' || typeof value === 'bigint' },
  size: { label: 'a size', fits: (value) => typeof value === 'number' || typeof value === 'string' },
  list: { label: 'an array', fits: Array.isArray },
  object: { label: 'an object', fits: (value) => typeof value === 'object' && !Array.isArray(value) },
};

/** What one layer tells the next: see `ReadPlan` and `WritePlan`. */
const PLANNED = [
  'datasetType',
  'inferredType',
  'wider',
  'isTyped',
  'isInferred',
  'writtenSchema',
  'keepsDigits',
  'keepsOrder',
  'ingestion',
];

/**
 * Warns of options that a format does not have, or that are of the wrong type. In plain JavaScript nothing else would
 * catch `headers: false`, which loses a row. `who` names the call in the message.
 */
export function checkOptions(
  who: string,
  format: unknown,
  side: Side,
  options: object,
  warn: (message: string) => void,
): void {
  const descriptor = descriptorOf(format);
  const registry = side === 'read' ? inputFormats : outputFormats;
  // A bare implementation that has taken a built-in's name has options of its own.
  if (!descriptor?.[side] || registry.find(descriptor.name) !== descriptor[side].format) return;
  const known = optionsOf(descriptor, side);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || PLANNED.includes(name)) continue;
    if (!Object.hasOwn(known, name)) {
      warn(unknownOption(who, name, Object.keys(known)));
      continue;
    }
    const types = [known[name].type].flat().map((type) => TYPES[type]);
    if (value !== null && !types.some((type) => type?.fits(value) ?? true)) {
      warn(
        `The option ${name} of ${who} should be ${types.map(({ label }) => label).join(' or ')}, not ${preview(value)}.`,
      );
    }
  }
}

export function unknownOption(who: string, name: string, known: string[]): string {
  const meant = closestTo(name, known);
  const advice = meant ? `Did you mean '${meant}'?` : `It has: ${known.toSorted().join(', ')}.`;
  return `${who} has no option '${name}', so it is ignored. ${advice}`;
}
