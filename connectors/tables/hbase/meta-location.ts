import { HowdahError } from '../../base/errors.js';
import { parseAddress } from '../../net/address.js';
import { malformed } from '../../net/protobuf.js';
import type { Address } from '../../net/socket.js';
import type { Cluster } from './cluster.js';
import { isTransient, TransientError } from './errors.js';
import { decodeStored, GetMetaRegionLocations, MetaRegionServer } from './messages.js';
import { readZnode } from './zookeeper.js';

/** The server of `hbase:meta`, from any master, or else from any member of the ZooKeeper quorum. */
export async function locateMeta(cluster: Cluster): Promise<Address> {
  const { conf } = cluster.job;
  const port = conf.setting('hbase.zookeeper.property.clientPort');
  const useMasters = cluster.masters.length > 0;
  const servers = useMasters
    ? cluster.masters
    : conf.setting('hbase.zookeeper.quorum').map((host) => parseAddress(host, port));
  let failure: unknown = new HowdahError(
    'INVALID_ARGUMENT',
    "Say where HBase is: set hbase.masters or hbase.zookeeper.quorum, or point HBASE_CONF_DIR at the cluster's hbase-site.xml.",
  );
  for (const server of servers) {
    try {
      return await (useMasters ? askMaster : askZooKeeper)(cluster, server);
    } catch (error) {
      if (!isTransient(error)) throw error;
      failure = error;
    }
  }
  throw failure;
}

async function askMaster(cluster: Cluster, master: Address): Promise<Address> {
  const { reply } = await cluster.call(master, GetMetaRegionLocations, {});
  const server = reply.locations.find(({ region }) => !region.replicaId)?.server;
  if (!server) throw new TransientError('No server has hbase:meta.');
  return server;
}

async function askZooKeeper({ job: { conf } }: Cluster, server: Address): Promise<Address> {
  const path = `${conf.setting('zookeeper.znode.parent')}/meta-region-server`;
  const data = await readZnode(server, path, conf.setting('hbase.ipc.client.socket.timeout.connect'));
  if (data) return parseMetaZnode(data);
  throw new HowdahError(
    'NOT_FOUND',
    `ZooKeeper has no ${path}. Check zookeeper.znode.parent, and that HBase is running.`,
  );
}

/** HBase starts a znode with 0xFF and the length of its writer's id. */
export function parseMetaZnode(data: Buffer): Address {
  const start = data[0] === 0xff && data.length >= 5 ? 5 + data.readUInt32BE(1) : 0;
  const { server } = decodeStored(MetaRegionServer, data.subarray(start));
  if (server.port > 0xffff) throw malformed(`it names the port ${server.port}`);
  return server;
}
