// Finds Spark and Java on this machine, and compiles the bridge against them.

import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { HowdahError, messageOf } from '../../connectors/base/index.js';

export interface Installation {
  sparkHome: string;
  java: string;
  /** Spark's jars. */
  jars: string[];
  bridge: string;
}

const run = promisify(execFile);
const SOURCES = fileURLToPath(new URL('bridge', import.meta.url));
const INSTALL_SPARK =
  'Install Apache Spark 4 (`pip install pyspark` will do), and set SPARK_HOME or put spark-submit on the PATH.';
const INSTALL_JAVA = 'Install a JDK, version 17 or later, and set JAVA_HOME or put java on the PATH.';

/** `purpose` begins an error message, as in "The master 'yarn'". The first call on a machine takes a few seconds. */
export async function findInstallation(purpose: string): Promise<Installation> {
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
  const version = names.map((name) => /^spark-core_[\d.]+-(.*)\.jar$/.exec(name)?.[1]).find(Boolean);
  if (!(Number.parseInt(version ?? '', 10) >= 4))
    throw missing(`Spark 4, but ${sparkHome} has ${version ?? 'none'}`, INSTALL_SPARK);
  const jars = names.map((name) => join(sparkHome, 'jars', name));
  try {
    return { sparkHome, java, jars, bridge: await compiledBridge(java, jars, version as string) };
  } catch (error) {
    const { stderr, stdout } = error as { stderr?: string; stdout?: string };
    const output = (stderr || stdout || messageOf(error)).trim().slice(0, 2000);
    throw missing("Howdah's bridge to Spark, which could not be compiled", `${INSTALL_JAVA}\n${output}`);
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

async function compiledBridge(java: string, jars: string[], sparkVersion: string): Promise<string> {
  const sources = readdirSync(SOURCES).map((name) => join(SOURCES, name));
  const hash = createHash('sha256');
  for (const source of sources.sort()) hash.update(readFileSync(source));
  const jar = join(cacheFolder(), `howdah-bridge-${sparkVersion}-${hash.digest('hex').slice(0, 16)}.jar`);
  if (existsSync(jar)) return jar;

  const work = mkdtempSync(`${jar}-`);
  try {
    // By its module, which some runtimes have even though they lack the javac command.
    const compiler = ['-XX:TieredStopAtLevel=1', '-m', 'jdk.compiler/com.sun.tools.javac.Main'];
    const options = ['-proc:none', '-nowarn', '-encoding', 'UTF-8', '-source', '17', '-target', '17'];
    await run(java, [...compiler, ...options, '-cp', jars.join(delimiter), '-d', work, ...sources]);
    const classes = readdirSync(join(work, 'howdah')).map((name) => [
      `howdah/${name}`,
      readFileSync(join(work, 'howdah', name)),
    ]);
    writeFileSync(join(work, 'jar'), (await import('fflate')).zipSync(Object.fromEntries(classes)));
    renameSync(join(work, 'jar'), jar);
    return jar;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** With no home to write in, the bridge is compiled for each run: a known name in a shared folder is not to be trusted. */
function cacheFolder(): string {
  try {
    const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'howdah');
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    rmSync(mkdtempSync(join(folder, 'probe-')), { recursive: true });
    return folder;
  } catch {
    const folder = mkdtempSync(join(tmpdir(), 'howdah-bridge-'));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
    return folder;
  }
}
