// The tasks of a merge into a table. Rows are named by their file's index and their place in it.
import { HowdahError } from '../../connectors/base/index.js';
import {
  type FileSplits,
  type LakeOutputFormat,
  type LakePlan,
  loadFormat,
  outputFormats,
} from '../../connectors/index.js';
import type { SaveArgs } from '../operators/save.js';
import type { Batches } from '../records/batches.js';
import { type Call, ioOf } from '../task/operator.js';

type Row = [file: number, row: number];
/** The files of one partition. */
export type Files = [index: number, splits: FileSplits][];

const BATCH_SIZE = 1024;

async function tableOf({ format, path, options, jobId, state }: SaveArgs, { task }: Call) {
  const output = (await loadFormat(outputFormats, format)) as unknown as LakeOutputFormat;
  return { output, job: { ...ioOf(task), path, options, jobId }, plan: state as LakePlan };
}

/** Gives `[key, row]`. With a filter, it leaves out most keys that the records do not have. */
export async function* readMergeKeys(args: SaveArgs & { filter?: Uint8Array }, call: Call): Batches {
  const { output, job, plan } = await tableOf(args, call);
  const reader = output.mergeReader(job, plan);
  for (const [index, splits] of call.data as Files) {
    for await (const keys of reader.keysIn(splits, args.filter)) yield keys.map(([key, row]) => [key, [index, row]]);
  }
}

/** From the records and the table's rows of each key, gives the rows that are replaced. */
export async function* replacedRows({ path }: { path: string }, { inputs }: Call): Batches {
  let replaced: Row[] = [];
  for await (const groups of inputs[0]) {
    for (const [key, [records, rows]] of groups as [string, [Row[], Row[]]][]) {
      if (records.length > 1) {
        const problem = `Nothing was merged into ${path}, because ${records.length} records have the key ${key}.`;
        throw new HowdahError('INVALID_ARGUMENT', `${problem} Keep one for each key, for example with reduceByKey.`);
      }
      if (records.length === 0) continue;
      for (const row of rows) {
        if (replaced.push(row) < BATCH_SIZE) continue;
        yield replaced;
        replaced = [];
      }
    }
  }
  yield replaced;
}

/** Writes each file that has replaced rows again without them, and gives `[file, receipt]`. */
export async function* rewriteFiles(args: SaveArgs, call: Call): Batches {
  const replaced = new Map<number, Uint8Array>();
  for await (const rows of call.inputs[0]) {
    for (const [file, row] of rows as Row[]) {
      let bits = replaced.get(file);
      if (!bits || bits.length <= row >>> 3) {
        const longer = new Uint8Array(2 * (row >>> 3) + 1);
        longer.set(bits ?? []);
        bits = longer;
        replaced.set(file, bits);
      }
      bits[row >>> 3] |= 1 << (row & 7);
    }
  }
  const { output, job, plan } = await tableOf(args, call);
  for (const [index, splits] of call.data as Files) {
    const bits = replaced.get(index);
    if (bits) yield [[index, await output.rewrite(job, plan, splits, bits)]];
  }
}
