import type { SettingDeclarations } from './declaration.js';

const MiB = 1024 * 1024;

export const DATABASE_SETTINGS = {
  'howdah.cassandra.ssl.verifyHost': {
    type: 'boolean',
    default: true,
    summary: "Whether a Cassandra node's certificate must name its host.",
  },
  'spark.cassandra.connection.host': { type: 'list', summary: 'The contact points.' },
  'spark.cassandra.connection.port': { type: 'number', default: 9042, summary: 'Their port.' },
  'spark.cassandra.connection.localDC': {
    type: 'string',
    summary: 'The data center to use. The default is that of the first contact point that answers.',
  },
  'spark.cassandra.connection.timeoutMS': { type: 'number', default: 5000, summary: 'How long connecting may take.' },
  'spark.cassandra.connection.ssl.enabled': {
    type: 'boolean',
    default: false,
    summary: 'Whether to connect with TLS.',
  },
  'spark.cassandra.connection.ssl.trustStore.path': {
    type: 'string',
    summary: 'The authorities to trust, as PEM, JKS or PKCS #12.',
  },
  'spark.cassandra.connection.ssl.trustStore.password': { type: 'string', summary: 'The password of that file.' },
  'spark.cassandra.connection.ssl.clientAuth.enabled': {
    type: 'boolean',
    default: false,
    summary: 'Whether to show a client certificate.',
  },
  'spark.cassandra.connection.ssl.keyStore.path': {
    type: 'string',
    summary: 'That certificate and its key, as PEM or PKCS #12.',
  },
  'spark.cassandra.connection.ssl.keyStore.password': { type: 'string', summary: 'The password of that file.' },
  'spark.cassandra.input.consistency.level': {
    type: 'string',
    default: 'LOCAL_QUORUM',
    summary: 'The default of `consistency` for reads.',
  },
  'spark.cassandra.output.consistency.level': {
    type: 'string',
    default: 'LOCAL_QUORUM',
    summary: 'The default of `consistency` for writes.',
  },
  'spark.cassandra.input.fetch.sizeInRows': { type: 'number', default: 5000, summary: 'The most rows in one page.' },
  'spark.cassandra.auth.username': { type: 'string', summary: 'The user to log in as.' },
  'spark.cassandra.auth.password': { type: 'string', default: '', summary: "That user's password." },
  'spark.cassandra.read.timeoutMS': { type: 'number', default: 120_000, summary: 'How long a query may take.' },
  'spark.cassandra.query.retry.count': {
    type: 'number',
    default: 10,
    summary: 'How often a failed query is tried again.',
  },
  'spark.cassandra.input.split.sizeInMB': { type: 'number', default: 64, summary: 'The estimated size of a split.' },
  'spark.cassandra.output.ttl': { type: 'number', default: 0, summary: 'The default of the option `ttl`.' },
  'spark.cassandra.output.ignoreNulls': {
    type: 'boolean',
    default: false,
    summary: 'The default of the option `ignoreNulls`.',
  },
  'spark.cassandra.output.concurrent.writes': {
    type: 'number',
    default: 64,
    summary: 'The inserts that one task has in flight.',
  },
  'hbase.masters': { type: 'list', summary: 'The masters to ask where `hbase:meta` is.' },
  'hbase.master.port': { type: 'number', default: 16000, summary: 'Their port.' },
  'hbase.zookeeper.quorum': { type: 'list', summary: 'The ZooKeeper servers to ask where no master is named.' },
  'hbase.zookeeper.property.clientPort': { type: 'number', default: 2181, summary: 'Their port.' },
  'zookeeper.znode.parent': { type: 'string', default: '/hbase', summary: "HBase's node in ZooKeeper." },
  'hbase.security.authentication': { type: 'string', summary: '`simple`, the default, or `kerberos`.' },
  'hbase.master.kerberos.principal': { type: 'list', summary: 'The principal of the masters. `_HOST` is filled in.' },
  'hbase.regionserver.kerberos.principal': { type: 'list', summary: 'The principal of the region servers.' },
  'hbase.rpc.protection': { type: 'list', summary: 'The protections allowed for calls, in order of preference.' },
  'hbase.ipc.client.fallback-to-simple-auth-allowed': {
    type: 'boolean',
    default: false,
    summary: 'Whether Kerberos settings may be used on a cluster without it.',
  },
  'hbase.rpc.tls.truststore.location': {
    type: 'string',
    summary: 'The authorities to trust, as PEM, JKS or PKCS #12.',
  },
  'hbase.rpc.tls.truststore.password': { type: 'string', summary: 'The password of that file.' },
  'hbase.rpc.tls.keystore.location': {
    type: 'string',
    summary: 'A client certificate and its key, as PEM or PKCS #12.',
  },
  'hbase.rpc.tls.keystore.password': { type: 'string', summary: 'The password of that file.' },
  'hbase.rpc.timeout': { type: 'number', default: 60_000, summary: 'The milliseconds that a call may take.' },
  'hbase.ipc.client.socket.timeout.connect': {
    type: 'number',
    default: 10_000,
    summary: 'The milliseconds that connecting may take.',
  },
  'hbase.client.retries.number': { type: 'number', default: 15, summary: 'How often a failed call is tried again.' },
  'hbase.client.scanner.caching': {
    type: 'number',
    default: 0x7fffffff,
    summary: 'The most rows in one reply to a scan.',
  },
  'hbase.client.scanner.max.result.size': {
    type: 'size',
    default: 2 * MiB,
    summary: 'The most bytes in one reply to a scan.',
  },
  'hbase.client.write.buffer': {
    type: 'size',
    default: 2 * MiB,
    summary: 'The bytes of puts that a task gathers before it sends them.',
  },
  'hbase.client.netty.tls.enabled': { type: 'boolean', default: false, summary: 'Whether to connect with TLS.' },
  'hbase.client.netty.tls.verify.server.hostname': {
    type: 'boolean',
    default: true,
    summary: "Whether a server's certificate must name its host.",
  },
} as const satisfies SettingDeclarations;
