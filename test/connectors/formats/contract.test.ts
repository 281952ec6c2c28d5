import { FileInputFormat, loadFormat, outputFormats, registerFormat } from 'howdah/connectors';
import { formatChecks } from 'howdah/testing';
import { describe, expect, test } from 'vitest';

const lines = Array.from({ length: 40 }, (_, i) => `line ${i} 象`);
const rows = lines.map((text) => ({ text, upper: text.toUpperCase() }));
const samples = {
  text: lines,
  csv: rows,
  jsonl: rows,
  avro: rows,
  parquet: rows,
  orc: rows,
  arrow: rows,
  object: rows,
  seq: lines.map((line) => [line, line]),
};

describe.each(Object.entries(samples))('the format contract on %s', (format, records) => {
  for (const { name, run } of formatChecks(format, { records, mutants: 8 })) test(name, run);
});

test('the checks catch a format whose every split reads the whole file', async () => {
  class Greedy extends FileInputFormat {
    async *readFile(file) {
      yield String(await file.bytes(0, file.size))
        .trimEnd()
        .split('\n');
    }
  }
  registerFormat({
    name: 'greedy',
    summary: '',
    records: 'text',
    read: { format: new Greedy() },
    write: { format: await loadFormat(outputFormats, 'text') },
  });
  const outcomes = await Promise.allSettled(
    formatChecks('greedy', { records: lines, mutants: 1 }).map(({ run }) => run()),
  );
  expect(outcomes.map(({ status }) => status === 'rejected')).toEqual([false, true, false, false, false]);
});
