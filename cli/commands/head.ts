import { stringifyJson } from '../../connectors/base/index.js';
import { formats } from '../../connectors/catalog.js';
import { type ConversionSource, keepOrder, stepsFor } from '../../connectors/datasets/conversion/index.js';
import { conversionOptions } from '../conversion-options.js';
import type { Flags } from '../flags.js';
import { interruptible } from '../interrupt.js';
import { commandIo } from '../io.js';
import { planReading, readHere } from '../reading.js';
import { print, table } from '../terminal.js';
import { cat } from './cat.js';

const DEFAULT_COUNT = 10;
const MAX_CELL_LENGTH = 40;

/** Prints the first records: as a table on a terminal, and elsewhere as `cat` does. */
export async function head(args: string[], flags: Flags): Promise<void> {
  const { limit = DEFAULT_COUNT } = flags;
  if (!process.stdout.isTTY) return cat(args, { ...flags, limit });
  const io = commandIo(flags);
  const given = await conversionOptions(flags);
  const reading = await planReading(args, flags, given, io);
  keepOrder(reading.sources);
  const adapt = (source: ConversionSource) => stepsFor(source, formats.get('jsonl'), given.columns);
  const records: unknown[] = [];
  await interruptible(async (signal) => {
    for await (const batch of readHere(reading, adapt, { ...io, signal })) {
      for (const record of batch.slice(0, limit - records.length)) records.push(record);
      if (records.length >= limit) break;
    }
  });
  await print(tableOf(records));
}

function tableOf(records: unknown[]): string {
  if (records.every((record) => typeof record === 'string')) return table(records.map((line) => [line]));
  const rows = records.map(
    (record) => new Map(record?.constructor === Object ? Object.entries(record) : [['value', record]]),
  );
  const names = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  const isNumeric = (name: string) => rows.every((row) => ['number', 'bigint'].includes(typeof (row.get(name) ?? 0)));
  const cells = rows.map((row) => names.map((name) => cellOf(row.get(name))));
  return table(
    [names, ...cells],
    names.flatMap((name, at) => (isNumeric(name) ? at : [])),
  );
}

function cellOf(value: unknown): string {
  const text = value === undefined ? '' : typeof value === 'string' ? value : stringifyJson(value);
  return text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH - 1).toWellFormed()}…` : text;
}
