import { join } from 'node:path';
import { Context } from 'howdah';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { lacks, startService } from '../../../services/index.js';
import { fails } from '../../../support/failures.js';

describe.skipIf(lacks('hdfs', 'metastore'))('a metastore with Kerberos', () => {
  let hdfs: Awaited<ReturnType<typeof startService>>;
  let metastore: typeof hdfs;
  let conf: object;

  beforeAll(async () => {
    // Only its KDC is used.
    hdfs = await startService('hdfs', '--kerberos', '--datanodes', '0');
    const principal = hdfs.principal.replace('etl', 'hdfs/localhost');
    metastore = await startService(
      'metastore',
      `java.security.krb5.conf=${hdfs.krb5Conf}`,
      `hive.metastore.kerberos.principal=${principal}`,
      `hive.metastore.kerberos.keytab.file=${hdfs.keytab}`,
    );
    vi.stubEnv('KRB5_CONFIG', hdfs.krb5Conf);
    vi.stubEnv('KRB5CCNAME', join(hdfs.confDir, 'no-tickets'));
    conf = {
      'hive.metastore.uris': metastore.secure.authentication,
      'hive.metastore.sasl.enabled': true,
      'hive.metastore.kerberos.principal': principal,
      'howdah.kerberos.keytab': hdfs.keytab,
      'howdah.kerberos.principal': hdfs.principal,
    };
  });

  afterAll(async () => {
    vi.unstubAllEnvs();
    await metastore?.stop();
    await hdfs?.stop();
  });

  async function using(settings, work) {
    const sc = new Context({ master: 'local[2]', progress: false, conf: { ...conf, ...settings } });
    return work(sc).finally(() => sc.stop());
  }

  test.each(['authentication', 'integrity', 'privacy'])('is written and read with %s', async (protection) => {
    // The call that adds these partitions is longer than one token.
    const rows = Array.from({ length: protection === 'privacy' ? 200 : 2 }, (_, n) => ({
      id: `${n}`,
      n: `${1000 + n}`,
    }));
    await using({ 'hive.metastore.uris': metastore.secure[protection] }, async (sc) => {
      await sc.parallelize(rows, 1).saveToHive(protection, { partitionBy: 'n', format: 'text' });
      expect(await sc.hiveTable(protection, { combine: true }).collect()).toEqual(rows);
    });
  });

  test.each([
    ['no ticket', () => ({ 'howdah.kerberos.keytab': '', 'howdah.kerberos.principal': '' }), 'ACCESS_DENIED', /kinit/],
    ['the wrong service', () => ({ 'hive.metastore.kerberos.principal': hdfs.principal }), 'ACCESS_DENIED', /refused/],
    ['more protection', () => ({ 'hadoop.rpc.protection': 'privacy' }), 'ACCESS_DENIED', /offers authentication/],
    ['no Kerberos', () => ({ 'hive.metastore.sasl.enabled': false }), 'CONNECTION_FAILED', /sasl\.enabled/],
  ])('refuses a client with %s', async (_, settings, code, message) => {
    await fails(
      using(settings(), (sc) => sc.hiveTable('authentication').count()),
      code,
      message,
    );
  });
});
