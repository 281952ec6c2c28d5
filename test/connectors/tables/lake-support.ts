import { ioContext, loadFormat, outputFormats, readBatches, writeBatches } from 'howdah/connectors';
import { startService } from '../../services/index.js';
import { toArray } from '../../support/text-samples.js';

/** Reads and writes the tables of one format with no executor. */
export function tablesOf(format: 'delta' | 'iceberg') {
  async function rowsOf(table: string, options = {}) {
    const rows = (await toArray(readBatches(format, table, options))).flat();
    return rows.sort((a, b) => Number(a.id) - Number(b.id));
  }

  /** Does all of a save but its commit, and gives a function that does that. */
  async function staged(path: string, records: unknown[], options: object, settings = {}) {
    const output = await loadFormat(outputFormats, format);
    const job = { ...ioContext(settings), path, options, jobId: crypto.randomUUID() };
    const state = await output.setUp(job, { partitions: 1, inputs: [], sample: async () => records });
    const writer = await output.open(job, { partition: 0, attempt: 0 }, state);
    await writer.write(records);
    const receipt = await writer.close();
    return () =>
      output.commit(job, [receipt], state).catch(async (error) => {
        await output.abort(job, state);
        throw error;
      });
  }

  return {
    rowsOf,
    staged,
    idsOf: async (table: string, options = {}) => (await rowsOf(table, options)).map(({ id }) => Number(id)),
    write: (table: string, records: unknown[], options = {}) => writeBatches(format, table, [records], options),
  };
}

/** On tables this small, planning a query and compiling it take far longer than running it. */
const QUICK_SQL = [
  'spark.sql.adaptive.enabled=false',
  'spark.sql.artifact.isolation.enabled=false',
  'spark.sql.codegen.factoryMode=NO_CODEGEN',
  'spark.sql.codegen.wholeStage=false',
  'spark.sql.lightweightPlanChangeValidation=false',
  'spark.sql.ui.explainMode=simple',
  'spark.log.level=WARN',
];

export const startLakeSpark = (...settings: string[]) => startService('lake-spark', ...QUICK_SQL, ...settings);

/** Runs statements in turn on the service `lake-spark`, and gives the rows of the last. */
export async function runSql(spark, statements: string[]) {
  let answer = { rows: [], error: undefined };
  for (const statement of statements) {
    answer = JSON.parse(await spark.command(statement.replace(/\n\s*/g, ' ')));
    if (answer.error) throw new Error(`${statement}: ${answer.error}`);
  }
  return answer.rows;
}
