import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readBatches } from 'howdah/connectors';
import { describe, expect, onTestFinished, test } from 'vitest';
import { seededRandom } from '../../../connectors/base/random.js';
import { lacks, startService } from '../../services/index.js';
import { localContext } from '../../support/contexts.js';
import { root, startProgram } from '../../support/programs.js';
import { s3Conf } from '../../support/s3.js';
import { scratch } from '../../support/scratch.js';
import { toArray } from '../../support/text-samples.js';
import { isThorough } from '../../support/thorough.js';
import { useSpark } from '../engines/spark/support.js';

const FORMATS = ['delta', 'iceberg'];
const FAULTS = ['kill before', 'kill after', 'lost answer', 'none'];
const ROUNDS = Number(process.env.HOWDAH_ROUNDS ?? 2);
const SEED = Number(process.env.HOWDAH_SEED ?? 1);

async function serving(name: string, ...flags: string[]) {
  const server = await startService(name, ...flags);
  onTestFinished(() => server.stop());
  return server;
}

const STORES = {
  local: async () => ({ table: join(scratch(), 'table'), conf: {} }),
  s3: async () => ({ table: 's3a://lake/table', conf: s3Conf((await serving('s3')).endpoint) }),
  hdfs: async () => ({ table: `${(await serving('hdfs', '--datanodes', '1')).hdfs}/table`, conf: {} }),
};

describe.each(FORMATS)('%s', { timeout: 900_000 }, (format) => {
  test.for(Object.keys(STORES))(
    'kills and rival writers neither lose nor double a row, on %s',
    async (store, { skip }) => {
      if (store !== 'local' && lacks(store)) skip();
      const { table, conf } = await STORES[store]();
      const inbox = scratch();
      async function run(job) {
        const args = [
          process.execPath,
          `${root}test/core/lake/writer.mjs`,
          JSON.stringify({ format, table, conf, ...job }),
        ];
        const { stdout, stderr } = await startProgram(inbox, args).ended;
        const outcome = stdout.trim() || 'killed';
        const allowed = ['saved', ...(job.options?.mergeOn ? ['CONFLICT'] : [])];
        if (job.fault?.startsWith('kill')) allowed.push('killed');
        if (job.fault === 'lost answer') allowed.push('CONNECTION_FAILED');
        expect(allowed, stderr).toContain(outcome);
        return outcome;
      }

      const outcomes = new Map<number, string>();
      const tally: string[] = [];
      for (let round = 0; round < ROUNDS; round++) {
        const random = seededRandom(SEED, round);
        const fault = () => ({
          fault: FAULTS[Math.floor(random() * FAULTS.length)],
          step: Math.floor(random() * (store === 's3' ? 2 : 6)),
        });
        writeFileSync(join(inbox, `${round}.jsonl`), `{"id":${round},"by":"ingest"}\n`);
        const merge = (id) => ({
          records: [
            { id: -1, by: 'merge' },
            { id, by: 'merge' },
          ],
          options: { mergeOn: 'id' },
        });
        const saves = [
          { records: [{ id: 1000 + round, by: 'append' }], options: { mode: 'append' } },
          merge(2000 + round),
          merge(3000 + round),
        ];
        const ends = await Promise.all([...saves, { inbox }, { inbox }].map((job) => run({ ...job, ...fault() })));
        for (const [at, { records }] of saves.entries()) outcomes.set(records.at(-1).id, ends[at]);
        tally.push(...ends);
      }
      await run({ inbox });
      await run({ records: [{ id: 4000, by: 'merge' }], options: { mergeOn: 'id' } });

      const rowsIn = async (options) => (await toArray(readBatches(format, table, { conf, ...options }))).flat();
      const ids = (await rowsIn({})).map(({ id }) => Number(id));
      expect(new Set(ids).size).toBe(ids.length);
      for (let round = 0; round < ROUNDS; round++) expect(ids).toContain(round);
      for (const [id, outcome] of outcomes) {
        if (outcome === 'saved' || outcome === 'CONFLICT')
          expect([id, ids.includes(id)]).toEqual([id, outcome === 'saved']);
      }
      expect(tally).toEqual(expect.arrayContaining(['saved', 'killed']));
      if (format !== 'delta') return;
      // Every version still has its files.
      for (let version = 0; (await rowsIn({ version })).length < ids.length; ) version++;
    },
  );

  test.skipIf(lacks('spark') || (format !== FORMATS[0] && !isThorough))(
    'an ingestion with a merge runs on the Spark engine',
    async () => {
      useSpark();
      const sc = localContext({ master: (await serving('spark')).master });
      const [inbox, table] = [scratch({ 'a.csv': 'id,v\n1,old\n2,old\n' }), scratch()];
      await sc.ingest(inbox, table, { to: format });
      writeFileSync(join(inbox, 'b.csv'), 'id,v\n2,new\n3,new\n');
      expect(await sc.ingest(inbox, table, { mergeOn: 'id' })).toEqual({ files: 1, records: 2 });
      const rows = await sc
        .hadoopFile(table, format)
        .map(({ id, v }) => `${id} ${v}`)
        .collect();
      expect(rows.sort()).toEqual(['1 old', '2 new', '3 new']);
    },
  );
});
