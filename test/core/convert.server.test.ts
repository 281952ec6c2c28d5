import { Context, copy } from 'howdah';
import { describe, expect, test } from 'vitest';
import { judgePython } from '../judge/index.js';
import { lacks, startService } from '../services/index.js';
import { succeed } from '../support/programs.js';
import { useS3 } from '../support/s3.js';
import { scratch } from '../support/scratch.js';
import { sharedLines, sharedRecords } from './shared-file.js';

const NAMES = ['out.parquet', 'out.csv.gz', 'out.jsonl.zst', 'out.avro', 'out.arrow'];
const JUDGE = `
import duckdb, fastavro, pyarrow
duckdb.sql("set autoinstall_known_extensions=false")
columns = [[n for n, in duckdb.sql(f"select n from '{name}'").fetchall()] for name in ${JSON.stringify(NAMES.slice(0, 3))}]
columns += [[row["n"] for row in fastavro.reader(open("out.avro", "rb"))], pyarrow.ipc.open_file("out.arrow").read_all()["n"].to_pylist()]
print([column == list(range(${sharedRecords.length})) for column in columns])`;

describe.skipIf(lacks('s3', 'hdfs', 'spark'))(
  'a file that the threads shared is read whole and in order by other tools',
  () => {
    const s3 = useS3();

    async function check(base: string, conf = {}) {
      const folder = scratch({ 'in.jsonl': sharedLines });
      const sc = new Context({ master: 'local[2]', progress: false, conf });
      try {
        for (const name of NAMES) {
          await sc.convert(`${folder}/in.jsonl`, `${base}/${name}`);
          await copy(`${base}/${name}`, `${folder}/${name}`, sc.conf);
        }
      } finally {
        await sc.stop();
      }
      expect((await succeed(folder, [judgePython(), '-c', JUDGE])).stdout).toBe('[True, True, True, True, True]\n');
    }

    test('on S3', () => check('s3a://lake/shared', s3.conf));

    test('on HDFS', async () => {
      const hdfs = await startService('hdfs', '--datanodes', '1');
      await check(`${hdfs.hdfs}/shared`).finally(() => hdfs.stop());
    });
  },
);
