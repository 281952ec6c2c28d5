import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { parseJson } from '../../../../connectors/base/json/parse.js';
import { corpus, lacksCorpus } from '../../../support/corpus.js';
import { describeInput, readAll, readSplits } from '../../../support/reading.js';
import { limits } from '../../codecs/support.js';
import { expectRecords } from '../../schema/support.js';

const folder = join(corpus, 'lake/orc');
const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.orc')) : [];
const rowsFileOf = (name: string) => join(folder, name.replace(/\.orc$/, '.jsn.gz'));

/** Whether a value is what ORC's C++ tool prints as `printed`. */
function agrees(value, printed): boolean {
  if (printed?.tag !== undefined) return agrees(value, printed.value);
  if (value === null || printed === null) return value === printed;
  if (value instanceof Map)
    return agrees(
      [...value].map(([key, value]) => ({ key, value })),
      printed,
    );
  if (Buffer.isBuffer(value)) return value.equals(Buffer.from(printed));
  if (typeof value === 'object') {
    const keys = Object.keys(value);
    return keys.join() === Object.keys(printed).join() && keys.every((key) => agrees(value[key], printed[key]));
  }
  if (typeof value === 'bigint') return value === BigInt(printed);
  // It prints 14 digits of a double, and 7 of a float.
  if (typeof value === 'number') {
    const isFloat = Math.fround(value) === value && !Number.isInteger(value);
    return [value, Number(value.toPrecision(14)), isFloat && Number(value.toPrecision(7))].includes(printed);
  }
  // It cuts a decimal of Hive 0.11 to six places.
  if (typeof printed === 'number') return Math.abs(Number(value) - printed) < 1e-6;
  return value === printed || value === `${String(printed).replace(' ', 'T').padEnd(29, '0')}Z`;
}

describe.skipIf(lacksCorpus())("Apache ORC's example", () => {
  it.each(names.filter((name) => existsSync(rowsFileOf(name))))('%s has its rows', async (name) => {
    const lines = gunzipSync(readFileSync(rowsFileOf(name)))
      .toString()
      .split('\n')
      .filter(Boolean);
    const { records } = await readSplits('orc', join(folder, name), { splitSize: 50_000 });
    expect(records).toHaveLength(lines.length);
    const wrong = records.findIndex((record, index) => {
      const printed = parseJson(lines[index], limits);
      return !agrees(record, typeof printed === 'object' ? printed : { value: printed });
    });
    expect(records[wrong], lines[wrong]).toBeUndefined();
  });

  // The values of those that come with no rows are compared with pyarrow's in judges.server.test.ts.
  it.each(names)('%s gives the same rows with statistics as without', async (name) => {
    const path = join(folder, name);
    const { details, types } = await describeInput('orc', path);
    const columns = details?.rows > 1e5 ? [types.schema.fields[0].name] : undefined;
    const all = await readAll('orc', path, { columns });
    expect(all).toHaveLength(details?.rows ?? 0);
    for (const [column, value] of Object.entries(all[Math.floor(all.length * 0.7)] ?? {})) {
      if (value !== null && typeof value === 'object') continue;
      const found = await readAll('orc', path, { columns, where: { [column]: value } });
      expectRecords(
        found,
        all.filter((row) => row[column] === value),
      );
    }
  });
});
