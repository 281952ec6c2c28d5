import type { SettingDeclarations } from './declaration.js';

export const HDFS_SETTINGS = {
  'howdah.hdfs.datanodes': { type: 'list', summary: 'Where datanodes are reached, as `host[:port]=host[:port]`.' },
  'howdah.webhdfs.ca': { type: 'string', summary: 'A private CA for `swebhdfs://`, as a PEM file or PEM text.' },
  'howdah.webhdfs.path': { type: 'string', summary: 'Where WebHDFS is served. The default is `/webhdfs/v1`.' },
  'howdah.webhdfs.path.HOST': { type: 'string', summary: 'Where one server serves WebHDFS.' },
  'howdah.webhdfs.login.HOST': { type: 'string', summary: 'The `user:password` of one gateway.' },

  // Where the cluster is.
  'fs.defaultFS': { type: 'string', summary: 'The store of paths with no scheme. The default is the local disk.' },
  'fs.default.name': { type: 'string', summary: 'The older name of `fs.defaultFS`.' },
  'dfs.nameservices': { type: 'list', summary: 'The name services of the cluster.' },
  'dfs.ha.namenodes.SERVICE': { type: 'list', summary: 'The ids of the namenodes of a name service.' },
  'dfs.namenode.rpc-address.NAMENODE': {
    type: 'string',
    summary: 'Where a namenode serves RPC. `NAMENODE` is `SERVICE.ID`, `SERVICE` or nothing.',
  },
  'dfs.namenode.http-address.NAMENODE': { type: 'string', summary: 'Where a namenode serves WebHDFS.' },
  'dfs.namenode.https-address.NAMENODE': { type: 'string', summary: 'Where a namenode serves WebHDFS over HTTPS.' },
  'dfs.http.policy': {
    type: 'string',
    default: 'HTTP_ONLY',
    summary: 'Whether `hdfs://` hands work to WebHDFS by HTTP or by HTTPS.',
  },
  'dfs.client.failover.resolve-needed.SERVICE': {
    type: 'boolean',
    default: false,
    summary: "Whether each address behind a namenode's DNS name is a namenode.",
  },
  'dfs.client.failover.resolver.useFQDN.SERVICE': {
    type: 'boolean',
    default: true,
    summary: 'Whether those namenodes are called by their own names.',
  },
  'dfs.client.use.datanode.hostname': {
    type: 'boolean',
    default: false,
    summary: 'Whether `hdfs://` calls datanodes by name.',
  },
  'dfs.webhdfs.rest-csrf.custom-header': {
    type: 'string',
    default: 'X-XSRF-HEADER',
    summary: 'The header that a cluster wants as a guard against forged requests.',
  },
  'dfs.user.home.dir.prefix': {
    type: 'string',
    summary: 'The folder that holds the homes of users. The default is `/user`.',
  },
  'fs.viewfs.mounttable.default.name.key': {
    type: 'string',
    default: 'default',
    summary: 'The mount table of `viewfs:///`.',
  },
  'fs.viewfs.mounttable.TABLE.link.PATH': {
    type: 'string',
    summary: 'The URI that a path of `viewfs://TABLE` leads to.',
  },
  'fs.viewfs.mounttable.TABLE.linkFallback': {
    type: 'string',
    summary: 'The URI below which paths with no link are found.',
  },
  'fs.viewfs.mounttable.TABLE.linkMergeSlash': {
    type: 'string',
    summary: 'The URI that the whole of a mount table leads to.',
  },
  'fs.viewfs.mounttable.TABLE.homedir': {
    type: 'string',
    default: '/user',
    summary: 'The folder of a mount table that holds the homes of users.',
  },

  // New and deleted files.
  'dfs.blocksize': { type: 'size', summary: "The block size of new files. The default is the namenode's." },
  'dfs.replication': { type: 'number', summary: "The copies of each new block. The default is the namenode's." },
  'dfs.checksum.type': { type: 'string', summary: "The checksum of new files. The default is the namenode's." },
  'dfs.bytes-per-checksum': {
    type: 'size',
    summary: "The bytes that one checksum covers. The default is the namenode's.",
  },
  'fs.permissions.umask-mode': { type: 'string', summary: 'The umask of new files and folders. The default is `022`.' },
  'dfs.umaskmode': { type: 'string', summary: 'The older name of `fs.permissions.umask-mode`.' },
  'fs.trash.interval': {
    type: 'number',
    default: 0,
    summary: 'Above 0, `howdah rm` uses the trash even if the namenode does not ask for it.',
  },
  'dfs.client.block.write.replace-datanode-on-failure.enable': {
    type: 'boolean',
    default: true,
    summary: 'Whether the policy for lost datanodes applies.',
  },
  'dfs.client.block.write.replace-datanode-on-failure.policy': {
    type: 'string',
    summary: 'With `ALWAYS` or `DEFAULT`, a write fails where Hadoop would need another datanode.',
  },
  'dfs.client.block.write.replace-datanode-on-failure.best-effort': {
    type: 'boolean',
    default: false,
    summary: 'Whether such a write goes on with the datanodes that are left.',
  },
  'dfs.client.block.write.replace-datanode-on-failure.min-replication': {
    type: 'number',
    default: 0,
    summary: 'The fewest datanodes that a write goes on with.',
  },

  // Timeouts and retries.
  'ipc.client.connect.timeout': {
    type: 'number',
    default: 20_000,
    summary: 'The milliseconds that connecting may take.',
  },
  'ipc.client.rpc-timeout.ms': {
    type: 'number',
    default: 120_000,
    summary: 'The milliseconds that a namenode may take to answer.',
  },
  'dfs.client.socket-timeout': {
    type: 'number',
    default: 60_000,
    summary: 'The milliseconds that a datanode or a web server may be silent.',
  },
  'dfs.client.failover.max.attempts': {
    type: 'number',
    default: 15,
    summary: 'The attempts at one call, across namenodes.',
  },
  'dfs.client.failover.sleep.base.millis': {
    type: 'number',
    default: 500,
    summary: 'The first pause after a round of namenodes.',
  },
  'dfs.client.failover.sleep.max.millis': { type: 'number', default: 15_000, summary: 'The longest such pause.' },
  'dfs.client.max.block.acquire.failures': {
    type: 'number',
    default: 3,
    summary: 'The rounds over the replicas of a block.',
  },
  'dfs.client.retry.window.base': {
    type: 'number',
    default: 500,
    summary: 'The milliseconds of the first pause between those rounds.',
  },
  'dfs.client.block.write.retries': {
    type: 'number',
    default: 3,
    summary: 'The further pipelines to try for a new block.',
  },
  'dfs.http.client.retry.max.attempts': {
    type: 'number',
    default: 10,
    summary: 'The datanodes to try in a row, through WebHDFS.',
  },
  'dfs.namenode.lease-hard-limit-sec': {
    type: 'number',
    default: 1200,
    summary: 'Leases are renewed at least four times in this period.',
  },

  // Read only to be refused.
  'fs.SCHEME.impl': { type: 'string', summary: 'A class that lays a mount table over another scheme is refused.' },
  'fs.viewfs.mounttable.path': { type: 'string', summary: 'Mount tables outside the site files are refused.' },
  'fs.trash.classname': { type: 'string', summary: "A trash policy other than Hadoop's default is refused." },
} as const satisfies SettingDeclarations;
