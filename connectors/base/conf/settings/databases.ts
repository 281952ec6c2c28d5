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
