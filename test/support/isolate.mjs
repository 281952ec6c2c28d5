// Tests and benchmarks must not see the settings of the user's own cluster or cloud account.
const FOREIGN =
  /^(HADOOP_|HBASE_|HIVE_|YARN_|SPARK_|PYSPARK_|AWS_|KRB5|HOWDAH_(MASTER|CONF|MEMORY|PROGRESS|REPORT|DEBUG)$)/;

for (const name of Object.keys(process.env)) if (FOREIGN.test(name)) delete process.env[name];

Object.assign(process.env, {
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_ACCESS_KEY_ID: 'test',
  AWS_SECRET_ACCESS_KEY: 'test-secret',
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
});

// Node reads these certificates at every start, and the tests start it thousands of times. `withNode` gives them to npm.
if (process.env.VITEST && process.env.NODE_EXTRA_CA_CERTS) {
  process.env.HOWDAH_REGISTRY_CERTS = process.env.NODE_EXTRA_CA_CERTS;
  delete process.env.NODE_EXTRA_CA_CERTS;
}
