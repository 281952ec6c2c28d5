import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { openStore } from '../../stores/registry.js';
import type { FormatDescriptor } from '../descriptor.js';
import { type DetectedTarget, detectTarget } from '../detect.js';
import { outputFormats } from '../registry.js';
import { keepsOldFiles } from '../save-mode.js';
import { tableAtTarget } from '../typed/fit-target.js';
import type { ConvertOptions } from './options.js';
import { catalogFormatOf, descriptorNamed, tableFormatOf } from './sources.js';

export interface TargetFormat {
  format: FormatDescriptor;
  /** The target is the URI of a server's table, or a name in a catalog. */
  isNamedTable: boolean;
  /** What the extensions of any other target ask for. */
  named: DetectedTarget;
}

/** From the option `to`, then the name of `dst`, then what is there already, and then the sources' formats. */
export async function targetFormatOf(
  dst: string | undefined,
  from: FormatDescriptor[],
  given: ConvertOptions,
  io: IoContext,
): Promise<TargetFormat> {
  const table =
    dst === undefined
      ? undefined
      : (tableFormatOf(dst) ?? catalogFormatOf(dst, given, given.to ?? detectTarget(dst).format));
  const named = table || dst === undefined ? {} : detectTarget(dst);
  let name =
    table?.name ??
    given.to ??
    named.format ??
    (await existingFormat(dst, given, io)) ??
    defaultFormat(dst, from, named.codec);
  // As in Hadoop, a pair becomes its key, a tab and its value.
  if (name === 'text' && from.every(({ read }) => read?.asText)) name = from[0].read?.asText ?? name;
  outputFormats.get(name);
  return { format: descriptorNamed(name), isNamedTable: table !== undefined, named };
}

/** The format of the table at `dst`, or of the files that a save adds to. */
async function existingFormat(
  dst: string | undefined,
  given: ConvertOptions,
  io: IoContext,
): Promise<string | undefined> {
  const { mode = given.mergeOn === undefined ? 'error' : 'append' } = given;
  if (dst === undefined || mode === 'error') return undefined;
  const target = await openStore(dst, io.conf);
  const table = await tableAtTarget(target, { ...given, mode });
  if (table?.format && table.folder.uri === target.uri && outputFormats.find(table.format)) return table.format;
  return keepsOldFiles(given, io.conf)
    ? (await import('../typed/existing-files.js')).formatOfFolder(dst, io)
    : undefined;
}

function defaultFormat(dst: string | undefined, from: FormatDescriptor[], codec?: string): string {
  if (dst === undefined) return from.some(({ records }) => records === 'text') ? 'text' : 'jsonl';
  // An unknown extension is more likely a slip than the name of a folder.
  const plain = codec !== undefined || !/[^/]\.[a-z]{2,}$/i.test(dst);
  const [first] = from;
  if (plain && first.write && !first.scheme && from.every(({ name }) => name === first.name)) return first.name;
  throw new HowdahError(
    'INVALID_ARGUMENT',
    `The name ${dst} does not say which format to write. Add an extension such as .parquet, or set the option \`to\`.`,
  );
}
