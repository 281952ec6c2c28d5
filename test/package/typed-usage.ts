// Compiled against the installed package, and never run.
import { Context, type RDD, StorageLevel } from 'howdah';
import { readBatches } from 'howdah/connectors';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...proof: Same<Actual, Expected> extends true ? [] : [never]): void;
};

export async function usage(sc = new Context()) {
  const words = sc.textFile('in').flatMap((line) => line.split(' '));
  const counts = words.map((word) => [word, 1]).reduceByKey((a, b) => a + b);
  typeOf(counts).is<RDD<[string, number]>>();
  typeOf(words.map((word) => [word, 1] as const).reduceByKey((a, b) => a + b)).is<RDD<[string, number]>>();
  typeOf(await counts.persist(StorageLevel.DISK_ONLY).collectAsMap()).is<Map<string, number>>();
  typeOf(await counts.values().sum()).is<number>();
  typeOf(counts.leftOuterJoin(sc.parallelize([['a', true]]).mapValues(String))).is<
    RDD<[string, [number, string | null]]>
  >();
  typeOf(words.groupBy((word) => word.length)).is<RDD<[number, string[]]>>();
  typeOf(words.flatMap((word) => [[word, word.length]]).sortByKey()).is<RDD<[string, number]>>();
  typeOf(
    counts.aggregateByKey(
      [0, 0],
      ([sum, n], value) => [sum + value, n + 1],
      (a, b) => [a[0] + b[0], a[1] + b[1]],
    ),
  ).is<RDD<[string, [number, number]]>>();
  typeOf(
    await words.aggregate(
      0,
      (total, word) => total + word.length,
      (a, b) => a + b,
    ),
  ).is<number>();
  typeOf(await sc.parallelize([1, 2, 3]).reduce((a, b) => a + b)).is<number>();
  typeOf(
    await sc
      .parallelize([1, null])
      .filter((n) => n !== null)
      .mapAsync(async (n) => `${n}`)
      .first(),
  ).is<string>();
  typeOf(sc.accumulator(0).value).is<number>();
  await counts.saveAsSequenceFile('out', { codec: 'snappy' });
  await words.saveAsHadoopFile('out', 'keyvalue', { separator: '=', mode: 'append' });
  sc.sequenceFile('in').reduceByKey((a, b) => a + b);
  sc.jsonFile('in')
    .map((event) => [event.user, event.price])
    .reduceByKey((a, b) => a + b);
  for await (const [word] of counts) typeOf(word).is<string>();
  for await (const batch of readBatches<string>('text', 'in')) typeOf(batch).is<string[]>();

  const orders = sc.csvFile<{ id: number; at: string; amount: number }>('orders.csv', { inferTypes: true });
  orders
    .map((row) => [row.at, { n: 1, total: row.amount }] as const)
    .reduceByKey((a, b) => ({ n: a.n + b.n, total: a.total + b.total }));
  orders.map((row) => [row.at, [1, row.amount]] as const).reduceByKey((a, b) => [a[0] + b[0], a[1] + b[1]]);
  typeOf(orders.map((row) => [[row.id, row.at], row.amount]).reduceByKey((a, b) => a + b)).is<
    RDD<[[number, string], number]>
  >();
  typeOf(orders.map((row) => [row.at, [row.amount]]).reduceByKey((a, b) => a.concat(b))).is<RDD<[string, number[]]>>();
  orders
    .keyBy((row) => row.id)
    .aggregateByKey(
      [],
      (list, row) => [...list, row.amount],
      (a, b) => [...a, ...b],
    );
  typeOf(sc.parallelize<[string, { level: 1 | 2; at: Date }]>([]).reduceByKey((a) => a)).is<
    RDD<[string, { level: 1 | 2; at: Date }]>
  >();
  typeOf(
    await sc
      .csvFile('orders.csv')
      .map((row) => row.at?.length ?? 0)
      .first(),
  ).is<number>();
  typeOf(await orders.sortBy((a, b) => a.amount - b.amount).max((row) => row.at)).is<{
    id: number;
    at: string;
    amount: number;
  }>();
  counts.sortByKey((a, b) => a.localeCompare(b)).groupWith(counts);

  // @ts-expect-error: a field may be a number
  sc.csvFile('orders.csv', { inferTypes: true }).map((row) => row.at?.length);
  // @ts-expect-error: strings are not pairs
  words.reduceByKey((a, b) => a + b);
  // @ts-expect-error: strings have no sum
  words.sum();
  // @ts-expect-error: strings are not pairs
  words.saveAsSequenceFile('out');
  // @ts-expect-error: a count is not a string
  counts.reduceByKey((a, b) => `${a}${b}`);
  // @ts-expect-error: the option is misspelt
  sc.textFile('in', { encodnig: 'gbk' });
}

export function identity<T>(rdd: RDD<T>): RDD<T> {
  return rdd.map((record) => record);
}

export function generic<T>(lists: RDD<[string, T[]]>, tallies: RDD<[string, { item: T; n: number }]>) {
  lists.reduceByKey((a, b) => a.concat(b));
  tallies.reduceByKey((a, b) => ({ item: a.item, n: a.n + b.n }));
  return lists.values().aggregate(
    [] as T[],
    (all, list) => [...all, ...list],
    (a, b) => [...a, ...b],
  );
}
