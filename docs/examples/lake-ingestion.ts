// lake-ingestion.ts ORDERS CUSTOMERS LAKE: cleans the raw orders that have not been loaded yet, adds each one's country,
// and appends them to a Delta table. It is safe to run again, or twice at once. Any path can be on HDFS or S3.
import { Context } from 'howdah';

interface Order {
  order: number;
  at: string;
  customer: string;
  cents: number;
}

const [ordersPath, customersPath, lake] = process.argv.slice(2);
const sc = new Context();

const countries = sc.csvFile<{ id: string; country: string }>(customersPath).map(({ id, country }) => [id, country]);

const loaded = await sc.ingest<Order>(ordersPath, `${lake}/orders`, {
  to: 'delta',
  partitionBy: 'day',
  skipBad: 'records',
  badRecordsPath: `${lake}/rejected`,
  transform: (orders) =>
    orders
      .distinct()
      .keyBy(({ customer }) => customer)
      .leftOuterJoin(countries)
      .map(([, [order, country]]) => ({ ...order, at: new Date(order.at), day: order.at.slice(0, 10), country })),
});
console.log(loaded);

const days = sc.deltaTable<{ day: string }>(`${lake}/orders`, { columns: ['day'] }).map(({ day }) => day);
console.log([...(await days.countByValue())].sort());
