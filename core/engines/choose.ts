import { availableParallelism } from 'node:os';
import { HowdahError } from '../../connectors/base/index.js';
import type { Engine, EngineSettings } from './engine.js';
import { ThreadEngine } from './threads/thread-engine.js';

const SPARK_MASTER = /^(yarn|(spark|k8s):\/\/.+|local-cluster\[\s*\d+\s*,\s*\d+\s*,\s*\d+\s*\])$/;

/** Throws at once for a master that is not valid. Threads start here, so that they are ready by the first job. */
export function startEngine(settings: EngineSettings): Engine | Promise<Engine> {
  const { master } = settings;
  if (SPARK_MASTER.test(master))
    return import('./spark/spark-engine.js').then(({ startSpark }) => startSpark(settings));
  const local = /^local(?:\[\s*(\*|[1-9]\d*)\s*(?:,\s*([1-9]\d*)\s*)?\])?$/.exec(master);
  if (!local) {
    const advice =
      'Use local, local[N] or local[*]; or for Spark, spark://HOST:PORT, yarn, k8s://URL or local-cluster[N,CORES,MB].';
    throw new HowdahError('INVALID_ARGUMENT', `Unknown master '${master}'. ${advice}`);
  }
  const threads = local[1] === '*' ? availableParallelism() : Number(local[1] ?? 1);
  const conf = local[2] ? settings.conf.with({ 'spark.task.maxFailures': local[2] }) : settings.conf;
  return new ThreadEngine(threads, { ...settings, conf });
}
