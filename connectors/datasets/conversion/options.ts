import { unknownOption } from '../check-options.js';
import { nameOfFlag, optionsOf, type Side } from '../common-options.js';
import type { FormatDescriptor } from '../descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../options.js';
import { descriptors } from '../registry.js';

/**
 * The options of a conversion are those of its reader and its writer, side by side. Where both have a name, it means
 * what the command's flag of that name does: `codec` and `schema` are the writer's, `delimiter` and `encoding` the
 * reader's. `readOptions` and `writeOptions` reach one side alone.
 */
export interface ConvertOptions extends FileReadOptions, FileWriteOptions {
  /** The source's format. By default its first bytes decide, then its name. */
  from?: string;
  /** The target's format. By default its name decides; a folder gets the source's format. */
  to?: string;
  /** Keep only these fields, in this order. */
  columns?: string[];
  /** How many parts to write. */
  partitions?: number;
  readOptions?: Record<string, unknown>;
  writeOptions?: Record<string, unknown>;
  [option: string]: unknown;
}

const OWN = ['from', 'to', 'columns', 'partitions', 'readOptions', 'writeOptions'];
const SIDES: Side[] = ['read', 'write'];

/** For each name that a conversion takes, the option that it sets in this format's reader or writer. */
function routesOf(descriptor: FormatDescriptor, side: Side): Map<string, string> {
  const flagged = (each: FormatDescriptor, of: Side) =>
    Object.entries(each[of] ? optionsOf(each, of) : {}).flatMap(([name, { flags = {} }]) =>
      Object.keys(flags).map((flag) => [nameOfFlag(flag), name] as const),
    );
  const flagNames = new Set(
    descriptors()
      .flatMap((each) => SIDES.flatMap((of) => flagged(each, of)))
      .map(([name]) => name),
  );
  const plain = Object.keys(optionsOf(descriptor, side)).filter((name) => !flagNames.has(name) && !OWN.includes(name));
  return new Map([...plain.map((name) => [name, name] as const), ...flagged(descriptor, side)]);
}

/** The options of a conversion that are for this format's reader or writer, by that one's names. */
export function optionsFor(descriptor: FormatDescriptor, side: Side, given: ConvertOptions): Record<string, unknown> {
  const routes = [...routesOf(descriptor, side)].filter(([name]) => given[name] !== undefined);
  return Object.fromEntries(routes.map(([name, option]) => [option, given[name]]));
}

/** The reading options that the writer takes too, as `--no-header` does. */
export function passedOn(sources: FormatDescriptor[], target: FormatDescriptor, given: ConvertOptions): object {
  const isPassed = ([name, { fromReader }]: [string, { fromReader?: string }]) =>
    given[name] !== undefined &&
    !Array.isArray(given[name]) &&
    (fromReader === 'always' || (fromReader && !sources.some((source) => routesOf(source, 'read').has(name))));
  return Object.fromEntries(
    Object.entries(optionsOf(target, 'write'))
      .filter(isPassed)
      .map(([name]) => [name, given[name]]),
  );
}

/** Warns of each option that neither a reader nor the writer takes. */
export function warnOfUnused(
  sources: FormatDescriptor[],
  target: FormatDescriptor | undefined,
  given: ConvertOptions,
  warn: (message: string) => void,
): void {
  const namesOf = (formats: FormatDescriptor[], side: Side) =>
    formats.flatMap((each) => [...routesOf(each, side).keys()]);
  const used = [...OWN, ...namesOf(sources, 'read')];
  if (target) used.push(...namesOf([target], 'write'), ...Object.keys(passedOn(sources, target, given)));
  for (const name of Object.keys(given).filter((name) => given[name] !== undefined && !used.includes(name))) {
    const involved = [...new Set([...sources, ...(target ? [target] : [])].map((format) => format.name))];
    const isKnown = SIDES.some((side) => namesOf(descriptors(), side).includes(name));
    warn(
      isKnown
        ? `The option ${name} does not apply to ${involved.join(' or ')} here, so it is ignored.`
        : unknownOption('convert', name, [...new Set(used)]),
    );
  }
}
