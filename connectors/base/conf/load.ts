import { Conf, type Settings } from './conf.js';
import { readSiteFiles } from './site-files.js';

/** Variables that become settings, because a worker on another machine has another environment. */
const FROM_ENVIRONMENT = { HADOOP_USER_NAME: 'hadoop.user.name', HADOOP_PROXY_USER: 'hadoop.proxy.user' };

const SPARK_PREFIX = 'spark.hadoop.';

/** Hadoop's bound, which also ends a loop of variables. */
const MAX_SUBSTITUTIONS = 20;
const MAX_VALUE_LENGTH = 1024 * 1024;

/**
 * The settings that a program starts with: `settings` over the site files in `HADOOP_CONF_DIR`, `HBASE_CONF_DIR` and
 * `HIVE_CONF_DIR`. The files are read now, and their `${variables}` expanded; `settings` are taken as they are. A file
 * that is malformed or unreadable is an error that names it.
 *
 * @example
 * const conf = loadConf({ 'fs.defaultFS': 'hdfs://namenode:8020' });
 */
export function loadConf(settings: Settings = {}): Conf {
  const given: Settings = {};
  for (const [variable, key] of Object.entries(FROM_ENVIRONMENT)) {
    if (process.env[variable]) given[key] = process.env[variable];
  }
  // As in Spark, `spark.hadoop.KEY` sets Hadoop's KEY.
  for (const [key, value] of Object.entries(settings)) {
    if (key.startsWith(SPARK_PREFIX)) given[key.slice(SPARK_PREFIX.length)] = value;
  }
  Object.assign(given, settings);

  const { HADOOP_CONF_DIR: hadoop, HBASE_CONF_DIR: hbase, HIVE_CONF_DIR: hive } = process.env;
  const files = [
    { folder: hadoop, name: 'core-site.xml' },
    { folder: hadoop, name: 'hdfs-site.xml' },
    { folder: hbase || hadoop, name: 'hbase-site.xml' },
    { folder: hive || hadoop, name: 'hive-site.xml' },
  ].filter((file): file is { folder: string; name: string } => Boolean(file.folder));
  if (files.length === 0) return new Conf(given);

  const site = readSiteFiles(files);
  const lookUp = (key: string) => (Object.hasOwn(given, key) ? String(given[key]) : site.get(key));
  const expanded = [...site].map(([key, value]) => [key, expand(value, lookUp)]);
  return new Conf({ ...Object.fromEntries(expanded), ...given });
}

/** As in Hadoop, expansion stops at a variable that has no value, and a value that refers to itself is left alone. */
function expand(value: string, lookUp: (key: string) => string | undefined): string {
  let text = value;
  for (let count = 0; count <= MAX_SUBSTITUTIONS && text.length <= MAX_VALUE_LENGTH; count++) {
    const found = /\$\{([^}$ ]+)\}/.exec(text);
    const replacement = found ? (fromSystem(found[1]) ?? lookUp(found[1])) : undefined;
    if (!found || replacement === undefined) return text;
    text = text.slice(0, found.index) + replacement + text.slice(found.index + found[0].length);
  }
  return value;
}

/** `env.NAME`, `env.NAME-default`, `env.NAME:-default`, and the Java properties that site files commonly use. */
function fromSystem(variable: string): string | undefined {
  const [, name, operator, fallback] = /^env\.(.+?)(?:(:?-)(.*))?$/.exec(variable) ?? [];
  if (name) return operator === ':-' ? process.env[name] || fallback : (process.env[name] ?? fallback);
  if (variable === 'user.name') return loginName();
  if (variable === 'user.home') return process.getBuiltinModule('node:os').homedir();
  if (variable === 'java.io.tmpdir') return process.getBuiltinModule('node:os').tmpdir();
  return undefined;
}

/** The operating system's name for this user. A container may run under an id that has none. */
export function loginName(): string | undefined {
  try {
    return process.getBuiltinModule('node:os').userInfo().username;
  } catch {
    return process.env.USER;
  }
}
