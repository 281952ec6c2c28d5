import { runScala } from './index.js';

/** Runs the commands of Sql.scala in one JVM, and gives each one's answer by its text. */
export async function sparkSql(folder: string, commands: string[]) {
  const lines = await runScala('Sql.scala', [folder, ...commands]);
  const answers = lines.filter((line) => /^(null$|\{"rows)/.test(line));
  return new Map(commands.map((command, index) => [command, JSON.parse(answers[index])]));
}

/** A statement that saves a query's rows as one file in the folder `path`. */
export function saving(query: string, format: string, path: string, options = {}) {
  const pairs = Object.entries(options).map(([key, value]) => `'${key}' '${value}'`);
  const settings = pairs.length > 0 ? `OPTIONS (${pairs})` : '';
  return `INSERT OVERWRITE DIRECTORY '${path}' USING ${format} ${settings} SELECT /*+ COALESCE(1) */ * FROM (${query})`;
}
