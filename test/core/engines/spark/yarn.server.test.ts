import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Context } from 'howdah';
import { readBatches } from 'howdah/connectors';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { client, hadoopFs, put } from '../../../connectors/stores/hdfs/support.js';
import { lacks, lacksTools, startService } from '../../../services/index.js';
import { fails } from '../../../support/failures.js';
import { closedPort } from '../../../support/sockets.js';
import { java11, useSpark } from './support.js';

const [SECRET, AWS_SECRET] = [randomUUID(), randomUUID()];
const OF_THE_DRIVER = [
  'PATH',
  'HOME',
  'TMPDIR',
  'KRB5CCNAME',
  'KRB5_CONFIG',
  'HADOOP_CONF_DIR',
  'CONTAINER_ID',
  'LOG_DIRS',
  'LOCAL_DIRS',
];
/** Spark asks for new tokens after this part of their day, which is about four seconds. */
const RENEWAL_RATIO = 0.00005;

const until = (check) => vi.waitFor(check, { timeout: 120_000, interval: 100 });

const skip = lacks('spark', 'hdfs', 'yarn') || lacksTools('kinit');

describe.skipIf(skip)('YARN with Kerberos', { timeout: 600_000 }, () => {
  let hdfs: Awaited<ReturnType<typeof startService>>;
  let yarn: typeof hdfs;
  let sc: Context;
  let folder: string;
  let ui: string;

  beforeAll(async () => {
    folder = mkdtempSync(`${tmpdir()}/test-howdah-`);
    const version = useSpark(process.env.HOWDAH_SPARK ?? '3.5');
    const { SPARK_HOME, JAVA_TOOL_OPTIONS } = process.env;
    hdfs = await startService('hdfs', '--kerberos', '--datanodes', '1', '--block-size', '128m');
    yarn = await startService('yarn', hdfs.confDir, hdfs.krb5Conf, hdfs.keytab);

    const options = `${JAVA_TOOL_OPTIONS} -Djava.security.krb5.conf=${hdfs.krb5Conf}`;
    const ofContainers = { JAVA_TOOL_OPTIONS: options, SPARK_LOCAL_IP: '127.0.0.1' };
    Object.assign(process.env, ofContainers, {
      HADOOP_CONF_DIR: hdfs.confDir,
      KRB5_CONFIG: hdfs.krb5Conf,
      KRB5CCNAME: `FILE:${folder}/tickets`,
      TMPDIR: folder,
      PATH: `${process.env.PATH}:${folder}`,
      // As if the driver ran in a container of its own.
      CONTAINER_ID: 'container_1_0001_01_000001',
      LOG_DIRS: folder,
      LOCAL_DIRS: folder,
      DATABASE_URL: SECRET,
      AWS_SECRET_ACCESS_KEY: AWS_SECRET,
    });
    execFileSync('kinit', ['-kt', hdfs.keytab, hdfs.principal]);
    const [parent, name] = [dirname(process.execPath), basename(process.execPath)];
    const archive = execFileSync('tar', ['cf', '-', '-C', parent, name], { maxBuffer: 1 << 30 });
    await put(await client(hdfs.hdfs, {}, hdfs), '/tools/node.tar', archive);

    mkdirSync(`${folder}/events`);
    ui = `127.0.0.1:${await closedPort()}`;
    const conf = {
      'spark.yarn.dist.archives': 'hdfs:///tools/node.tar#node',
      'howdah.executor.node': `./node/${name}`,
      'spark.executor.instances': 1,
      'spark.executor.cores': 2,
      'spark.kerberos.keytab': hdfs.keytab,
      'spark.kerberos.principal': hdfs.principal,
      'spark.security.credentials.renewalRatio': RENEWAL_RATIO,
      'spark.yarn.jars': `local:${SPARK_HOME}/jars/*`,
      'spark.yarn.scheduler.heartbeat.interval-ms': '200ms',
      'spark.yarn.report.interval': '200ms',
      'spark.ui.port': ui.split(':')[1],
      'spark.eventLog.enabled': true,
      'spark.eventLog.compress': false,
      'spark.eventLog.dir': `file://${folder}/events`,
    };
    // Not the driver, because this runtime lacks the module for Kerberos logins.
    const java = version === '3.5' ? java11() : {};
    for (const [variable, value] of Object.entries({ ...ofContainers, ...java }))
      for (const prefix of ['spark.executorEnv', 'spark.yarn.appMasterEnv']) conf[`${prefix}.${variable}`] = value;
    sc = new Context({ master: 'yarn', conf, progress: false });
  });

  afterAll(async () => {
    await sc?.stop();
    await Promise.all([yarn?.stop(), hdfs?.stop()]);
    if (folder) rmSync(folder, { recursive: true });
  });

  test('runs the main job on HDFS, as the user whose tokens the executors hold', async () => {
    await sc
      .parallelize(['the howdah sways', 'THE howdah', 'an elephant'], 2)
      .saveAsTextFile('/logs', { codec: 'gzip' });
    await sc
      .textFile('/logs/*.gz')
      .flatMap((line) => line.toLowerCase().split(' '))
      .filter((word) => word.length > 3)
      .map((word) => [word, 1])
      .reduceByKey((a, b) => a + b, 2)
      .saveAsSequenceFile('counts', { codec: 'snappy' });
    const lines = String(await hadoopFs(hdfs, '-text', '/user/etl/counts/part-*'));
    expect(lines.trim().split('\n').sort()).toEqual(['elephant\t1', 'howdah\t2', 'sways\t1']);
  });

  test('Java formats reach HDFS by the same tokens', async () => {
    const lines = sc.hadoopFile('/logs/*.gz', 'org.apache.hadoop.mapred.TextInputFormat');
    expect(await lines.values().collect()).toEqual(['the howdah sways', 'THE howdah', 'an elephant']);
  });

  test("a task has Node from the archive, the driver's variables, and its container's own", async () => {
    const [{ node, env, mode }] = await sc
      .range(1)
      .map(() => ({
        node: process.execPath,
        env: { ...process.env },
        mode: statSync(process.env.HADOOP_TOKEN_FILE_LOCATION).mode,
      }))
      .collect();
    expect(node).toContain(yarn.folder);
    expect(env.DATABASE_URL).toBe(SECRET);
    for (const name of ['CONTAINER_ID', 'LOG_DIRS', 'LOCAL_DIRS', 'HADOOP_TOKEN_FILE_LOCATION'])
      expect(env[name]).toMatch(/(container|application)_\d{13}_/);
    expect(OF_THE_DRIVER.filter((name) => env[name] === process.env[name])).toEqual([]);
    expect([env.KRB5CCNAME, mode & 0o077]).toEqual([undefined, 0]);
  });

  test('a container that is killed in the middle of a job does not change the answer', async () => {
    const [waiting, gate, counted] = [`${folder}/waiting`, `${folder}/open`, sc.accumulator()];
    const totals = sc
      .range(0, 100_000, 1, 4)
      .map((n) => counted.add(1) ?? [n % 10, n])
      .reduceByKey((a, b) => a + b, 2)
      .mapAsync(async ([key, total]) => {
        if (!existsSync(gate)) writeFileSync(`${waiting}-${process.ppid}`, '');
        while (!existsSync(gate)) await sleep(50);
        return `${key} ${total} ${process.env.CONTAINER_ID}`;
      });
    const [first] = await sc
      .range(1)
      .map(() => [process.ppid, process.env.CONTAINER_ID])
      .collect();
    const saved = totals.saveAsTextFile('/totals');
    await until(() => expect(existsSync(`${waiting}-${first[0]}`)).toBe(true));
    process.kill(first[0], 'SIGKILL');
    writeFileSync(gate, '');
    await saved;

    const rows = (await sc.textFile('/totals').collect()).sort().map((line) => line.split(' '));
    expect(rows.map(([, total]) => Number(total))).toEqual(
      Array.from({ length: 10 }, (_, key) => 499_950_000 + key * 10_000),
    );
    expect(rows.map(([, , container]) => container)).not.toContain(first[1]);
    expect(counted.value).toBe(100_000);
  });

  test('a running task goes on with new tokens when its first ones are no longer valid', async () => {
    const [old, cancelled] = [`${folder}/old-tokens`, `${folder}/cancelled`];
    const uris = [hdfs.hdfs, hdfs.webhdfs[0]].map((server) => `${server}/logs/part-00000.gz`);
    // With a setting of its own, a reader has a connection of its own.
    const conf = { ...sc.conf.toJSON(), 'ipc.client.connect.timeout': 30_000 };
    const reading = sc.range(0, 1, 1, 1).mapAsync(async () => {
      const tokens = () => readFileSync(process.env.HADOOP_TOKEN_FILE_LOCATION);
      writeFileSync(old, tokens());
      while (!existsSync(cancelled)) await sleep(50);
      // A token that was on its way has been cancelled too.
      for (let changes = 0; changes < 2; changes++)
        for (const seen = tokens(); seen.equals(tokens()); ) await sleep(50);
      const lines = [];
      for (const uri of uris) for await (const batch of readBatches('text', uri, { conf })) lines.push(...batch);
      return lines;
    });
    const lines = reading.first();
    await until(() => expect(existsSync(old)).toBe(true));
    await hdfs.command('cancel-tokens');
    writeFileSync(cancelled, '');
    expect(await lines).toEqual(['the howdah sways', 'the howdah sways']);
    await fails((await client(hdfs.hdfs, { 'hadoop.token.files': old }, hdfs)).stat('/logs'), 'ACCESS_DENIED');
  });

  test("the driver's variables are not in Spark's pages or event log, nor in YARN's scripts or logs", async () => {
    const api = async (path) => (await fetch(`http://${ui}/api/v1/applications${path}`)).json();
    const [{ id }] = await api('');
    const pages = JSON.stringify(
      await Promise.all(['environment', 'jobs', 'stages', 'allexecutors'].map((page) => api(`/${id}/${page}`))),
    );
    expect(pages).toContain(hdfs.krb5Conf);
    for (const secret of [SECRET, AWS_SECRET]) expect(pages).not.toContain(secret);
    await sc.stop();

    const holding = (text) =>
      String(
        execFileSync('sh', ['-c', 'grep -rlF -D skip -- "$0" "$@" || true', text, yarn.folder, `${folder}/events`]),
      );
    expect(holding(hdfs.krb5Conf)).toMatch(/launch_container\.sh.*\/events\//s);
    expect(holding(SECRET)).toBe('');
    // Spark itself copies AWS keys into the Hadoop settings that it sends to containers.
    expect(holding(AWS_SECRET).replace(/.*\/__spark_hadoop_conf__\.xml\n/g, '')).toBe('');
  });
});
