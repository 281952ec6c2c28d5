// word-count.ts TEXTS OUT: counts words into a SequenceFile, as in `hdfs://namenode:8020/logs/*.gz s3a://lake/counts`.
import { Context } from 'howdah';

const [texts, out] = process.argv.slice(2);
const stop = new Set(['the', 'a']);

await new Context()
  .textFile(texts)
  .flatMap((line) => line.split(' '))
  .filter((word) => !stop.has(word))
  .map((word) => [word, 1] as const)
  .reduceByKey((a, b) => a + b)
  .saveAsSequenceFile(out, { codec: 'snappy' });
