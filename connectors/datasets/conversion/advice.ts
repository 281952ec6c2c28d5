// Warnings for conversions that will work, but probably not as their user means.

import type { IoContext } from '../../base/io-context.js';
import { writerKeeps } from '../descriptor.js';
import { inputFormats, loadFormat } from '../registry.js';
import type { ConversionSource } from './sources.js';
import type { ConversionTarget } from './target.js';

const SNIFFED_LINES = 5;

export async function advise(
  sources: ConversionSource[],
  target: ConversionTarget | undefined,
  io: IoContext,
): Promise<void> {
  const unknown = sources.find(({ found }) => found && found.bytes > 0 && !found.format);
  if (unknown && target?.format.records !== 'text') {
    const likely = formatOfLines(await firstLines(unknown, io));
    const advice = likely
      ? `It looks like ${likely.toUpperCase()}: set the option \`from\` to ${likely}.`
      : 'Set the option `from`.';
    io.warn(`Nothing says what format the source is in, so it is read as lines of text. ${advice}`);
  }
  const isUntyped = ({ format, options }: ConversionSource) =>
    format.read?.options?.inferTypes && options.inferTypes === undefined && options.types === undefined;
  const { format, fixed = {} } = target ?? {};
  if (
    writerKeeps(format, 'schema') &&
    fixed.schema === undefined &&
    fixed.mode !== 'append' &&
    !target?.tableType &&
    sources.every(isUntyped)
  ) {
    io.warn(
      'Every column is written as a string. Set inferTypes to detect numbers and booleans, or give `types` or a schema.',
    );
  }
}

/** The reader reports any damage later. */
async function firstLines({ path, options }: ConversionSource, io: IoContext): Promise<string[]> {
  const input = await loadFormat(inputFormats, 'text');
  const job = {
    ...io,
    metrics: { ...io.metrics },
    warn() {},
    path,
    options: { ...options, badRecordsPath: undefined },
  };
  try {
    for (const split of await input.getSplits(job)) {
      for await (const lines of input.read(split, job))
        if (lines.length > 0) return lines.slice(0, SNIFFED_LINES) as string[];
    }
  } catch {}
  return [];
}

function formatOfLines(lines: string[]): string | undefined {
  if (/^\s*(\{\s*("|$)|\[\s*([{["]|$))/.test(lines[0] ?? '')) return 'jsonl';
  const isDelimitedBy = (delimiter: string) => {
    const counts = lines.map((line) => line.replace(/"[^"]*"/g, '').split(delimiter).length);
    return counts[0] > 1 && counts.every((count) => count === counts[0]);
  };
  return isDelimitedBy('\t') ? 'tsv' : [',', ';', '|'].some(isDelimitedBy) ? 'csv' : undefined;
}
