import { execSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { readBatches } from 'howdah/connectors';
import { describe, expect, test } from 'vitest';
import { lacksTools } from '../../../services/index.js';
import { corpus, lacksCorpus } from '../../../support/corpus.js';
import { scratch } from '../../../support/scratch.js';
import { toArray } from '../../../support/text-samples.js';

const folder = join(corpus, 'lake/delta');
const archives = existsSync(folder) ? readdirSync(folder) : [];

/** The zone in which the expected rows were read, which decides what a timestamp partition means. */
const zoneOf = (archive) => (archive.startsWith('data-reader-partition-values') ? 'America/Los_Angeles' : 'UTC');

/** The expected rows have timestamps as INT96, which is read with nine digits. */
const textOf = (row) =>
  inspect(row, { depth: null, sorted: true, maxArrayLength: null, breakLength: Infinity }).replace(
    /(\.\d{6})000Z/g,
    '$1Z',
  );
const rowsOf = async (format, path, options = {}) => (await toArray(readBatches(format, path, options))).flat();

describe.skipIf(lacksCorpus() || lacksTools('zstd'))("the Delta project's own tables", () => {
  test.each(archives)('%s', async (archive) => {
    const root = scratch();
    execSync(`zstd -dc "${join(folder, archive)}" | tar x --strip-components 1`, { cwd: root });
    const table = join(root, 'delta');
    const conf = { 'spark.sql.session.timeZone': zoneOf(archive) };
    const rows = await rowsOf('delta', table, { conf });
    expect(rows.map(textOf).sort()).toEqual((await rowsOf('parquet', join(root, 'expected'))).map(textOf).sort());

    // No statistic or partition value may hide a row from a search for its own value.
    for (const row of [...rows.slice(0, 2), ...rows.slice(-1)]) {
      for (const [name, value] of Object.entries(row)) {
        if ((typeof value === 'object' && value !== null) || Number.isNaN(value)) continue;
        const found = await rowsOf('delta', table, { conf, where: { [name]: value }, columns: [name] });
        expect([name, found.length]).toEqual([name, rows.filter((other) => other[name] === value).length]);
      }
    }
  });
});
