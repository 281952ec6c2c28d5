import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';

export { startService } from './start.mjs';

/** For JAVA_TOOL_OPTIONS. The script `java` in this folder says why. */
export const QUICK_JVM = readFileSync(new URL('jvm.flags', import.meta.url), 'utf8').trim();

/** The same for the JVMs of Spark 4, which can use the judge's class data archive once there is one. */
export function quickSparkJvm() {
  const archive = `${process.env.HOWDAH_SERVICES_CACHE ?? `${homedir()}/.cache/howdah-services`}/class-data/spark.jsa`;
  return existsSync(archive) ? `${QUICK_JVM} -XX:SharedArchiveFile=${archive}` : QUICK_JVM;
}

const TOOLS = {
  hdfs: ['java', 'mvn'],
  yarn: ['java', 'mvn'],
  s3: ['go'],
  spark: ['java', 'python3'],
  metastore: ['java', 'python3'],
  cassandra: ['java', 'mvn'],
  hbase: ['java', 'mvn'],
  'iceberg-rest': ['java', 'mvn'],
  'lake-spark': ['java', 'mvn'],
};

/** For `describe.skipIf`: true, with a notice, when a command is not installed. Under CI that is a failure. */
export function lacksTools(...tools: string[]) {
  const missing = tools.filter((tool) => spawnSync('sh', ['-c', `command -v ${tool}`]).status !== 0);
  if (missing.length === 0) return false;
  const notice = `These tests need ${missing.join(' and ')}, which is not installed.`;
  if (process.env.CI === 'true') throw new Error(notice);
  process.stderr.write(`SKIPPED: ${notice}\n`);
  return true;
}

/** For `describe.skipIf`: whether these servers cannot be started here. The judge needs `spark`. */
export const lacks = (...services: (keyof typeof TOOLS)[]) => lacksTools(...new Set(services.flatMap((s) => TOOLS[s])));
