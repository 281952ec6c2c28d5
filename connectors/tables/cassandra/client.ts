import { type ConnectionOptions, checkServerIdentity } from 'node:tls';
import cassandra, { type Client, type HostMap } from 'cassandra-driver';
import type { Conf } from '../../base/conf/conf.js';
import { type Address, formatAddress } from '../../net/socket.js';
import { secureContextOf } from '../../net/tls-stores.js';

const { auth, policies } = cassandra;
const policyOf = new WeakMap<Client, NearestDataCenter>();
const CONNECTION = 'spark.cassandra.connection';

export function createClient(contacts: Address[], conf: Conf): Client {
  const username = conf.setting('spark.cassandra.auth.username');
  const password = conf.setting('spark.cassandra.auth.password');
  return new cassandra.Client({
    contactPoints: contacts.map(formatAddress),
    protocolOptions: { port: contacts[0].port },
    authProvider: username ? new auth.PlainTextAuthProvider(username, password) : undefined,
    sslOptions: conf.setting(`${CONNECTION}.ssl.enabled`) ? tlsOptions(contacts, conf) : undefined,
    policies: {
      loadBalancing: new NearestDataCenter(conf.setting(`${CONNECTION}.localDC`)),
      // After a shutdown the driver still waits out its delay, which by default grows to ten minutes.
      reconnection: new policies.reconnection.ConstantReconnectionPolicy(250),
    },
    socketOptions: {
      connectTimeout: conf.setting(`${CONNECTION}.timeoutMS`),
      readTimeout: conf.setting('spark.cassandra.read.timeoutMS'),
    },
    encoding: { map: Map, useBigIntAsLong: true, useBigIntAsVarint: true },
    prepareOnAllHosts: false,
    monitorReporting: { enabled: false },
  });
}

/** For a client that has connected. */
export function dataCenterOf(client: Client): string | undefined {
  return policyOf.get(client)?.localDc;
}

function tlsOptions(contacts: Address[], conf: Conf): ConnectionOptions {
  const ssl = `${CONNECTION}.ssl` as const;
  const verifyHost = conf.setting('howdah.cassandra.ssl.verifyHost');
  const showsCertificate = conf.setting(`${ssl}.clientAuth.enabled`);
  return {
    secureContext: secureContextOf(
      conf,
      [`${ssl}.trustStore.path`, `${ssl}.trustStore.password`],
      showsCertificate ? [`${ssl}.keyStore.path`, `${ssl}.keyStore.password`] : undefined,
    ),
    // The driver's default trusts any certificate.
    rejectUnauthorized: true,
    // The driver dials addresses, so a certificate may also name a host as the user did.
    checkServerIdentity(address, certificate) {
      const named = contacts.some(({ host }) => !checkServerIdentity(host, certificate));
      return named || !verifyHost ? undefined : checkServerIdentity(address, certificate);
    },
  };
}

/** The driver insists on being told its data center. Like Spark's connector, take that of the node that answered. */
class NearestDataCenter extends policies.loadBalancing.DefaultLoadBalancingPolicy {
  declare localDc?: string;

  constructor(localDc?: string) {
    super({ localDc });
  }

  override init(client: Client, hosts: HostMap, callback: (error: Error) => void): void {
    this.localDc ||= hosts.values()[0].datacenter;
    policyOf.set(client, this);
    super.init(client, hosts, callback);
  }
}
