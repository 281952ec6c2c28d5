// Finds Spark and Java on this machine, and a bridge that fits them.

import { execFile } from 'node:child_process';
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { type Conf, HowdahError, messageOf } from '../../connectors/base/index.js';
import { checkedBridge, compiledBridge } from './bridge-jar.js';

export interface Installation {
  sparkHome: string;
  /** Such as 2.13. */
  scalaVersion: string;
  java: string;
  /** Spark's jars. */
  jars: string[];
  bridge: string;
}

const run = promisify(execFile);
const INSTALL_SPARK =
  'Install Apache Spark 3.5 or 4 (`pip install pyspark` will do), and set SPARK_HOME or put spark-submit on the PATH.';
const INSTALL_JAVA =
  'Install a JDK (17 or later for Spark 4, 11 or later for Spark 3.5), and set JAVA_HOME or put java on the PATH.';
const NAME_BRIDGE = 'If this machine cannot have a JDK, set howdah.spark.bridge to a bridge that was built elsewhere.';

/** `purpose` begins an error message, as in "The master 'yarn'". The first call on a machine takes a few seconds. */
export async function findInstallation(purpose: string, conf: Conf): Promise<Installation> {
  const missing = (what: string, advice: string) =>
    new HowdahError('MISSING_DEPENDENCY', `${purpose} needs ${what}. ${advice}`);
  if (process.platform === 'win32') throw new HowdahError('UNSUPPORTED', `${purpose} needs Linux or macOS. Use WSL.`);
  const { JAVA_HOME, SPARK_HOME } = process.env;
  const java = JAVA_HOME ? join(JAVA_HOME, 'bin/java') : onPath('java');
  const sparkHome = SPARK_HOME || (await homeOf(onPath('spark-submit')));
  const hasJava = java !== undefined && existsSync(java);
  if (!sparkHome || !existsSync(join(sparkHome, 'jars'))) {
    const what = SPARK_HOME ? `Spark, which is not in SPARK_HOME (${SPARK_HOME})` : 'Spark, which was not found';
    throw missing(what, hasJava ? INSTALL_SPARK : `${INSTALL_SPARK} ${INSTALL_JAVA}`);
  }
  if (!hasJava) throw missing('Java, which was not found', INSTALL_JAVA);

  const names = readdirSync(join(sparkHome, 'jars')).filter((name) => name.endsWith('.jar'));
  const core = names.map((name) => /^spark-core_([\d.]+)-((\d+)\.(\d+).*)\.jar$/.exec(name)).find(Boolean);
  const [, scalaVersion, version = 'none', major, minor] = core ?? [];
  if (!(Number(major) >= 4 || (Number(major) === 3 && Number(minor) >= 5)))
    throw missing(`Spark 3.5 or 4, but ${sparkHome} has ${version}`, INSTALL_SPARK);
  const found = { sparkHome, scalaVersion, java, jars: names.map((name) => join(sparkHome, 'jars', name)) };
  const target = `Spark ${major}.${minor} and Scala ${scalaVersion}`;
  const named = conf.setting('howdah.spark.bridge');
  if (named) return { ...found, bridge: await checkedBridge(named, target) };
  try {
    return { ...found, bridge: await compiledBridge(java, found.jars, `${scalaVersion}-${version}`, target) };
  } catch (error) {
    const { stderr, stdout } = error as { stderr?: string; stdout?: string };
    const output = (stderr || stdout || messageOf(error)).trim().slice(0, 2000);
    throw missing("Howdah's bridge to Spark, which could not be compiled", `${INSTALL_JAVA} ${NAME_BRIDGE}\n${output}`);
  }
}

function onPath(command: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, command)).find((path) => existsSync(path));
}

/** Pip installs the launcher apart from the jars, beside a script that knows where they are. */
async function homeOf(submit: string | undefined): Promise<string | undefined> {
  if (!submit) return undefined;
  const bin = dirname(realpathSync(submit));
  if (existsSync(join(bin, '../jars'))) return dirname(bin);
  const found = await run(join(bin, 'find_spark_home.py')).catch(() => undefined);
  return found?.stdout.trim();
}
