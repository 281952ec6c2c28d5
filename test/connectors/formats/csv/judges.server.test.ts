import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { writeBatches } from 'howdah/connectors';
import { describe, expect, it } from 'vitest';
import { judgePython, parseTagged, runScala } from '../../../judge/index.js';
import { lacks } from '../../../services/index.js';
import { localContext } from '../../../support/contexts.js';
import { readAll } from '../../../support/reading.js';
import { scratch } from '../../../support/scratch.js';
import { writeInPieces } from '../text/pieces.js';

const notes = ['plain', 'a,b;c\td', 'say "hi"', 'two\nlines', ' padded ', 'C:\\dir\\', 'é€😀', '', null];
const table = notes.map((note, id) => ({ id: `00${id}`, note }));
const cells = table.map(Object.values);
const events = [
  { big: 2n ** 64n + 1n, bytes: Buffer.from('hi'), long: 2n ** 60n + 1n, ratio: NaN, text: 'a\u2028"b"\n' },
  { big: 1n, bytes: null, long: -1n, ratio: -Infinity, text: '😀' },
  { big: 2n, bytes: null, long: 0n, ratio: -0, text: '' },
];

async function written() {
  const paths = ['csv', 'tsv', 'jsonl', 'by-spark'].map(
    (
      (folder) => (name) =>
        join(folder, name)
    )(scratch()),
  );
  await writeBatches('csv', paths[0], [table]);
  await writeInPieces('tsv', `${paths[1]}/part-0.tsv.gz`, [table.slice(0, 4), [], table.slice(4)], { codec: 'gzip' });
  await writeBatches('jsonl', paths[2], [events], { codec: 'gzip' });
  return paths;
}

describe.skipIf(lacks('spark'))('CSV, TSV and JSON Lines', () => {
  it('are read by Spark, and its CSV by us', async () => {
    const paths = await written();
    const [csv, tsv, json] = (await runScala('TextRecords.scala', paths)).map(parseTagged);
    // Spark reads "" as null too.
    const expected = [['id', 'note'], ...cells.map(([id, note]) => [id, note || null])];
    expect(csv).toEqual(expected);
    expect(tsv).toEqual(expected);
    const rows = events.map(({ big, bytes, long, ratio, text }) => [`${big}`, bytes && 'aGk=', long, ratio, text]);
    expect(json).toEqual([Object.keys(events[0]), ...rows]);
    for (const options of [{ escape: '\\' }, {}]) {
      expect(await readAll('csv', paths[3], options)).toEqual(table.map(({ id, note }) => ({ id, note: note ?? '' })));
    }
  });

  it('carry nulls and doubles to DuckDB and back, in one zstd file of several frames', async () => {
    const folder = scratch();
    const python = (sql) =>
      execFileSync(
        judgePython(),
        [
          '-c',
          'import duckdb, sys; duckdb.execute("set enable_progress_bar = false"); print(duckdb.execute(sys.argv[1]).fetchall())',
          sql,
        ],
        {
          cwd: folder,
          encoding: 'utf8',
        },
      );
    const rows = `select i, nullif(i % 3 = 0, true) as ok, sqrt(nullif(i % 7, 0) * i) * 10 ** (i % 30 - 15) as x,
      [null, 'NA', '', 'a "b",\nc é'][i % 4 + 1] as s from range(300000) as t(i)`;
    python(`copy (${rows}) to 'duck.csv' (nullstr 'NA')`);
    const options = { inferTypes: true, nullValue: 'NA' };
    await localContext().convert(`${folder}/duck.csv`, `${folder}/ours.csv.zst`, { ...options, outNullValue: '\\N' });
    const ours = "from read_csv('ours.csv.zst', nullstr = '\\N', allow_quoted_nulls = false)";
    expect(python(`select (select count(*) ${ours}), count(*) from (${rows} except all ${ours})`)).toBe(
      '[(300000, 0)]\n',
    );
  });

  it('are read by DuckDB', async () => {
    const program = `
import duckdb, json, sys
csv, tsv, events = (path + '/part-*' for path in sys.argv[1:4])
table = 'from read_csv(?, all_varchar = true, allow_quoted_nulls = false)'
columns = "{big: 'hugeint', bytes: 'text', long: 'bigint', ratio: 'double', text: 'text'}"
texts = f'select columns(*)::text from read_json(?, columns = {columns})'
print(json.dumps([duckdb.execute(query, [path]).fetchall() for query, path in [(table, csv), (table, tsv), (texts, events)]]))`;
    const [csv, tsv, json] = JSON.parse(
      execFileSync(judgePython(), ['-c', program, ...(await written())], { encoding: 'utf8' }),
    );
    expect(csv).toEqual(cells);
    expect(tsv).toEqual(cells);
    expect(json).toEqual([
      ['18446744073709551617', 'aGk=', '1152921504606846977', 'nan', 'a\u2028"b"\n'],
      ['1', null, '-1', '-inf', '😀'],
      ['2', null, '0', '-0.0', ''],
    ]);
  });
});
