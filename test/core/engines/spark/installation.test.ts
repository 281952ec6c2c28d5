import { zipSync } from 'fflate';
import { Context } from 'howdah';
import { afterEach, expect, test, vi } from 'vitest';
import { scratch } from '../../../support/scratch.js';

afterEach(() => vi.unstubAllEnvs());

async function failureWith(env, master, action = (sc) => sc.range(1).count(), conf = {}) {
  for (const [name, value] of Object.entries({ PATH: scratch(), JAVA_HOME: '', SPARK_HOME: '', ...env }))
    vi.stubEnv(name, value);
  const sc = new Context({ master, conf, progress: false });
  const error = await action(sc).catch((thrown) => thrown);
  await sc.stop();
  return error;
}

test('a local job needs neither Spark nor Java', async () => {
  expect(await failureWith({}, 'local[1]')).toBe(1);
});

test('with no Spark or Java, the error says what to install', async () => {
  const error = await failureWith({}, 'yarn');
  expect(error.code).toBe('MISSING_DEPENDENCY');
  expect(error.message).toMatch(/The master 'yarn' needs Spark.*pip install pyspark.*Install a JDK/);
});

test('with Spark and no Java, the error asks only for Java', async () => {
  const { message } = await failureWith({ SPARK_HOME: scratch({ 'jars/spark-core_2.13-4.0.0.jar': '' }) }, 'yarn');
  expect(message).toMatch(/^The master 'yarn' needs Java.*Install a JDK/);
});

test('an older Spark is refused by its version', async () => {
  const home = scratch({ 'jars/spark-core_2.12-3.4.4.jar': '', 'bin/java': '' });
  expect((await failureWith({ SPARK_HOME: home, JAVA_HOME: home }, 'yarn')).message).toMatch(
    /needs Spark 3\.5 or 4.*has 3\.4\.4/,
  );
});

test('with no compiler, the error names the setting for a bridge, which must be of this Howdah', async () => {
  const label = { 'howdah/built.json': Buffer.from('{"hash":"0","target":"Spark 3.5 and Scala 2.12"}') };
  const files = { 'jars/spark-core_2.12-3.5.1.jar': '', 'bin/java': '', 'old.jar': zipSync(label), 'text.jar': 'text' };
  const home = scratch({ ...files, 'other.jar': zipSync({}) });
  const env = { SPARK_HOME: home, JAVA_HOME: home, XDG_CACHE_HOME: home };
  expect((await failureWith(env, 'yarn')).message).toMatch(/could not be compiled.*howdah\.spark\.bridge/);
  const problems = { old: /not the bridge of this/, other: /not the bridge of this/, text: /be read/, none: /ENOENT/ };
  for (const [name, problem] of Object.entries(problems)) {
    const error = await failureWith(env, 'yarn', undefined, { 'howdah.spark.bridge': `${home}/${name}.jar` });
    expect(error).toMatchObject({ code: 'INVALID_ARGUMENT', message: expect.stringMatching(problem) });
    expect(error.message).toContain('Spark 3.5 and Scala 2.12');
  }
});

test('a Java format says what it needs under a local master', async () => {
  const { message } = await failureWith({}, 'local[1]', (sc) => sc.hadoopRDD('example.Squares').count());
  expect(message).toMatch(/The Java format example.Squares needs Spark/);
});
