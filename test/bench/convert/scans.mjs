// scans.mjs JOB DATA: the two Parquet scans of convert.mjs, written as a user would.
import { Context } from 'howdah';

const [job, data] = process.argv.slice(2);
const sc = new Context({ master: 'local[2]', progress: false });
const events = (options) => sc.parquetFile(`${data}/events.parquet`, options);
const jobs = {
  scan: () => events({ columns: ['kind', 'price'] }).filter(({ kind, price }) => kind === 'buy' && price > 500),
  range: () => events({ columns: ['id'], where: { id: { gte: 1_000_000, lt: 1_010_000 } } }),
};
console.log(await jobs[job]().count());
