import { HowdahError } from '../base/errors.js';
import { Registry } from '../base/registry.js';
import type { FormatDescriptor } from './descriptor.js';
import type { InputFormat, Lazy, OutputFormat } from './format.js';

export const formats = new Registry<FormatDescriptor>('format', {});
/**
 * Readers by the name that `hadoopFile` takes. `registerFormat` also makes one known to the command.
 *
 * @example
 * inputFormats.register('answer', { getSplits: () => [{}], read: () => [[42]] });
 */
export const inputFormats = new Registry<Lazy<InputFormat>>('input format', {});
/**
 * Writers by the name that `saveAsHadoopFile` takes.
 *
 * @example
 * outputFormats.register('console', { open: () => ({ write: console.log, close() {} }) });
 */
export const outputFormats = new Registry<Lazy<OutputFormat>>('output format', {});

/**
 * Adds a format of your own, with all that a built-in has: detection, option checks, flags and conversion. It takes
 * the place of any other with its name.
 *
 * @example
 * const format = await loadFormat(inputFormats, 'text');
 * registerFormat({ name: 'sql', summary: 'Lines of SQL.', records: 'text', extensions: ['.sql'], read: { format } });
 */
export function registerFormat(descriptor: FormatDescriptor): void {
  if (typeof descriptor?.name !== 'string' || !(descriptor.read?.format || descriptor.write?.format)) {
    throw new HowdahError('INVALID_ARGUMENT', 'A format descriptor needs a name, and read.format or write.format.');
  }
  add(descriptor, 'register');
}

export function addBuiltInFormat(descriptor: FormatDescriptor): void {
  add(descriptor, 'addBuiltIn');
}

function add(descriptor: FormatDescriptor, how: 'register' | 'addBuiltIn'): void {
  const { name, read, write } = descriptor;
  formats[how](name, descriptor);
  if (read) inputFormats[how](name, read.format);
  if (write) outputFormats[how](name, write.format);
}

/** Undefined for a format that is given as itself, or was registered bare. */
export function descriptorOf(format: unknown): FormatDescriptor | undefined {
  return typeof format === 'string' ? formats.find(format) : undefined;
}

/** Every descriptor. Plug-ins come first, so that they win a shared extension or magic number. */
export function descriptors(): FormatDescriptor[] {
  return [...new Map([...formats.plugIns(), ...formats.entries()]).values()];
}

/**
 * Takes a registered name or the format itself.
 *
 * @example
 * const avro = await loadFormat(inputFormats, 'avro');
 */
export async function loadFormat<Format extends object>(
  registry: Registry<Lazy<Format>>,
  format: string | Format,
): Promise<Format> {
  const entry = typeof format === 'string' ? registry.get(format) : format;
  return typeof entry === 'function' ? entry() : entry;
}
