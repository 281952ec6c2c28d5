// Compiles the bridge against the user's own Spark, or checks one that was compiled elsewhere.

import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { HowdahError, messageOf } from '../../connectors/base/index.js';

const SOURCES = fileURLToPath(new URL('bridge', import.meta.url));
/** An entry of the jar that says what it was built from, and for what. */
const LABEL = 'howdah/built.json';

function sources(): { files: string[]; hash: string } {
  const files = readdirSync(SOURCES)
    .sort()
    .map((name) => join(SOURCES, name));
  const hash = createHash('sha256');
  for (const file of files) hash.update(readFileSync(file));
  return { files, hash: hash.digest('hex').slice(0, 16) };
}

/** `version` names the jar. `target` says in words which Sparks it fits. */
export async function compiledBridge(java: string, jars: string[], version: string, target: string): Promise<string> {
  const { files, hash } = sources();
  const jar = join(cacheFolder(), `howdah-bridge_${version}-${hash}.jar`);
  if (existsSync(jar)) return jar;

  const work = mkdtempSync(`${jar}-`);
  try {
    // By its module, which some runtimes have even though they lack the javac command.
    const compiler = ['-XX:TieredStopAtLevel=1', '-m', 'jdk.compiler/com.sun.tools.javac.Main'];
    // The executors may have an older Java than this machine.
    const options = ['-proc:none', '-nowarn', '-encoding', 'UTF-8', '-source', '11', '-target', '11'];
    await promisify(execFile)(java, [...compiler, ...options, '-cp', jars.join(delimiter), '-d', work, ...files]);
    writeFileSync(join(work, LABEL), JSON.stringify({ hash, target }));
    const entries = readdirSync(join(work, 'howdah')).map((name) => [
      `howdah/${name}`,
      readFileSync(join(work, 'howdah', name)),
    ]);
    writeFileSync(join(work, 'jar'), (await import('fflate')).zipSync(Object.fromEntries(entries)));
    renameSync(join(work, 'jar'), jar);
    return jar;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** A bridge of another version would fail obscurely, or misread what Node sends. */
export async function checkedBridge(path: string, target: string): Promise<string> {
  const jar = resolve(path);
  const refusal = (problem: string) => {
    const advice = `Run a job with this version of Howdah, a JDK, ${target}, and copy the jar from ~/.cache/howdah.`;
    return new HowdahError('INVALID_ARGUMENT', `${jar}, in howdah.spark.bridge, ${problem}. ${advice}`);
  };
  const { unzipSync } = await import('fflate');
  let built: { hash: string; target: string } | undefined;
  try {
    const label = unzipSync(readFileSync(jar), { filter: ({ name }) => name === LABEL })[LABEL];
    built = label && JSON.parse(Buffer.from(label).toString());
  } catch (error) {
    throw refusal(`cannot be read (${messageOf(error)})`);
  }
  if (built?.hash !== sources().hash) throw refusal('is not the bridge of this version of Howdah');
  if (built.target !== target) throw refusal(`was built for ${built.target}`);
  return jar;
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
