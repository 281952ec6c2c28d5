import { HowdahError } from '../base/errors.js';
import type { IoContext } from '../base/io-context.js';
import { PipeFileSystem } from '../stores/pipe.js';
import { fileSystems } from '../stores/registry.js';
import type { ConvertOptions } from './conversion/options.js';
import { type ConversionSource, descriptorNamed, resolveSources } from './conversion/sources.js';
import type { Split } from './format.js';
import type { FileSplit } from './input/splits.js';
import { inputFormats, loadFormat } from './registry.js';

const LF = 10;

/** A stream, planned from its head, to be read in this thread as it arrives. */
export interface PipeSource {
  source: ConversionSource;
  splits: Split[];
}

/**
 * Plans the read of a stream. For a format that cannot be read in order, or a head that is too little to plan from,
 * it gives all the stream's bytes instead, for the caller to save as a file.
 */
export async function openPipe(
  stream: AsyncIterable<Buffer>,
  name: string,
  given: ConvertOptions,
  io: IoContext,
): Promise<PipeSource | AsyncIterable<Buffer>> {
  // A header alone says nothing of the columns' types.
  const lines = given.from && descriptorNamed(given.from).read?.options?.header ? 2 : 1;
  const pipe = await PipeFileSystem.open(
    stream,
    (head) => head.toString('latin1').split('\n', lines + 1).length > lines,
  );
  fileSystems.addBuiltIn('pipe', () => pipe);
  const warnings: string[] = [];
  const planning = { ...io, warn: (message: string) => void warnings.push(message) };
  try {
    const path = [`pipe:///${name.replace(/[^\w.-]/g, '_')}`];
    const [source] = await resolveSources([path], given, planning);
    const { format, found, options } = source;
    if (!pipe.isWhole) {
      if (!format.read?.sequential || found?.codec === 'zip') return pipe.read('');
      const wholeLines = pipe.head().lastIndexOf(LF) + 1;
      if (format.textual && !found?.codec && wholeLines > 0) pipe.cutHead(wholeLines);
    }
    const input = await loadFormat(inputFormats, format.name);
    const splits = await input.getSplits({
      ...planning,
      path,
      options: { ...options, minPartitions: 1, splitSize: undefined },
    });
    if (!pipe.isWhole) {
      const [range, ...others] = splits.flatMap((split) => (split as FileSplit).ranges);
      if (!range || others.length > 0) return pipe.read('');
      range.size = range.end = Infinity;
    }
    for (const message of warnings) io.warn(message);
    return { source, splits };
  } catch (error) {
    if (pipe.isWhole || !(error instanceof HowdahError) || error.code === 'INVALID_ARGUMENT') throw error;
    return pipe.read('');
  }
}
