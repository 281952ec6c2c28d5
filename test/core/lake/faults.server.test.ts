import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readBatches } from 'howdah/connectors';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { seededRandom } from '../../../connectors/base/random.js';
import { lacks, startService } from '../../services/index.js';
import { root, startProgram } from '../../support/programs.js';
import { useS3 } from '../../support/s3.js';
import { scratch } from '../../support/scratch.js';
import { toArray } from '../../support/text-samples.js';

const FORMATS = ['delta', 'iceberg'];
const FAULTS = ['kill before', 'kill after', 'lost answer', 'none'];
const ROUNDS = Number(process.env.HOWDAH_ROUNDS ?? 2);
const SEED = Number(process.env.HOWDAH_SEED ?? 1);

const STORES = {
  local: () => () => ({ folder: scratch(), conf: {} }),
  s3() {
    const s3 = useS3();
    return () => ({ folder: s3.uri, conf: s3.conf });
  },
  hdfs() {
    let server: Awaited<ReturnType<typeof startService>>;
    beforeAll(async () => {
      server = await startService('hdfs', '--datanodes', '1');
    });
    afterAll(() => server?.stop());
    return () => ({ folder: server.hdfs, conf: {} });
  },
};

for (const [store, useStore] of Object.entries(STORES)) {
  describe.skipIf(store !== 'local' && lacks(store))(`on ${store}`, { timeout: 900_000 }, () => {
    const place = useStore();
    test.each(FORMATS)('kills and rival writers neither lose nor double a row of %s', async (format) => {
      const { folder, conf } = place();
      const table = `${folder}/${format}`;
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
    });
  });
}
