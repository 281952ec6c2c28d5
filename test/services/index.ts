import { spawnSync } from 'node:child_process';

export { startService } from './start.mjs';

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
