import type { Conf } from '../../base/conf/conf.js';
import { HowdahError } from '../../base/errors.js';
import { parseAddress } from '../../net/address.js';
import type { WebScheme } from '../../net/http.js';
import { type Address, formatAddress } from '../../net/socket.js';

const DEFAULT_PORTS = { rpc: 8020, http: 9870, https: 9871 };
const DATANODE_MAP = 'howdah.hdfs.datanodes';

/** The namenodes behind the authority of a URI: those of the name service, if it is one. */
export function namenodesOf(authority: string, kind: 'rpc' | WebScheme, conf: Conf): Address[] {
  if (!authority) {
    throw new HowdahError(
      'INVALID_ARGUMENT',
      'The URI names no namenode. Write hdfs://host:port/path, or set fs.defaultFS.',
    );
  }
  const address = parseAddress(authority, DEFAULT_PORTS[kind], 'The authority of an HDFS URI');
  const suffixes = serviceSuffixes(address.host, conf);
  // A service with one namenode is often called after its host, and then a port in the URI is meant.
  if (suffixes.length === 0 || (suffixes.length === 1 && authority !== address.host)) return [address];
  return suffixes.map((suffix) => {
    const found = configured(kind, suffix, conf);
    if (found) return found;
    throw new HowdahError('INVALID_ARGUMENT', `The name service ${address.host} needs ${addressKey(kind, suffix)}.`);
  });
}

/** Each host behind each DNS name: by its own name with `byName`, which Kerberos and TLS need, or else by its address. */
export async function everyHostOf(addresses: Address[], byName: boolean): Promise<Address[]> {
  const dns = process.getBuiltinModule('node:dns/promises');
  const expanded = addresses.map(async ({ host, port }) => {
    // A name that does not resolve stays, for the connection to report.
    const found = await dns.lookup(host, { all: true }).catch(() => []);
    const nameOf = (ip: string) =>
      dns.lookupService(ip, port).then(
        ({ hostname }) => hostname,
        () => ip,
      );
    const hosts = await Promise.all(found.map(({ address }) => (byName ? nameOf(address) : address)));
    return [...new Set(hosts.length > 0 ? hosts : [host])].map((host) => ({ host, port }));
  });
  return (await Promise.all(expanded)).flat();
}

/** Where the cluster at `hdfs://authority` serves WebHDFS, as far as the settings say. No address is guessed. */
export function webAddressesOf(authority: string, conf: Conf): { scheme: WebScheme; addresses: Address[] } | undefined {
  const rpc = parseAddress(authority, DEFAULT_PORTS.rpc, 'The authority of an HDFS URI');
  const ownSuffixes = serviceSuffixes(rpc.host, conf);
  const isMember = (suffix: string) => sameAddress(rpc, configured('rpc', suffix, conf));
  const suffixes = ownSuffixes.length > 0 ? ownSuffixes : memberSuffixes(conf).filter(isMember);

  const policy = conf.setting('dfs.http.policy').trim().toUpperCase();
  const schemes: WebScheme[] =
    policy === 'HTTPS_ONLY' ? ['https'] : policy === 'HTTP_AND_HTTPS' ? ['https', 'http'] : ['http'];
  for (const scheme of schemes) {
    const addresses = suffixes.flatMap((suffix) => configured(scheme, suffix, conf) ?? []);
    if (addresses.length > 0) return { scheme, addresses };
    // A key with no suffix belongs to the default cluster, which may be another one.
    const home = defaultNamenode(conf);
    const plain = configured(scheme, '', conf, rpc.host);
    const isHome = home ? sameAddress(rpc, home) : plain?.host === rpc.host;
    if (plain && isHome) return { scheme, addresses: [plain] };
  }
  return undefined;
}

/** The RPC addresses of the namenodes that serve WebHDFS at `addresses`. Their tokens are good for both. */
export function rpcAddressesBehind(addresses: Address[], scheme: WebScheme, conf: Conf): Address[] {
  const served = (web?: Address) => web && addresses.some((address) => sameAddress(address, web));
  return ['', ...memberSuffixes(conf)].flatMap((suffix) => {
    const rpc = configured('rpc', suffix, conf) ?? (suffix ? undefined : defaultNamenode(conf));
    return rpc && served(configured(scheme, suffix, conf, rpc.host)) ? [rpc] : [];
  });
}

/** Where to reach a datanode, after `howdah.hdfs.datanodes`: a list of `host[:port]=host[:port]`. */
export function datanodeMapper(conf: Conf): (address: Address) => Address {
  const map = new Map<string, Address>();
  for (const pair of conf.setting(DATANODE_MAP)) {
    const [from, to = ''] = pair.split('=');
    const [source, target] = [from, to].map((text) => parseAddress(text, 0, `Each side of '=' in ${DATANODE_MAP}`));
    map.set(formatAddress(source).toLowerCase(), target);
  }
  return (address) => {
    const [exact, anyPort] = [address.port, 0].map((port) =>
      map.get(formatAddress({ ...address, port }).toLowerCase()),
    );
    const target = exact ?? anyPort ?? address;
    return { host: target.host, port: target.port || address.port };
  };
}

export const MAPPING_ADVICE = `If the cluster's names for its datanodes do not work from here, set ${DATANODE_MAP} to name=host[:port],...`;

const addressKey = (kind: string, suffix: string) => `dfs.namenode.${kind}-address${suffix}`;

const sameAddress = (one: Address, other?: Address) => one.host === other?.host && one.port === other.port;

function defaultNamenode(conf: Conf): Address | undefined {
  const authority = /^hdfs:\/\/([^/]+)/.exec(conf.setting('fs.defaultFS')?.trim() ?? '')?.[1];
  return authority ? parseAddress(authority, DEFAULT_PORTS.rpc, 'fs.defaultFS') : undefined;
}

function memberSuffixes(conf: Conf): string[] {
  return conf.setting('dfs.nameservices').flatMap((service) => serviceSuffixes(service, conf));
}

/** What follows the address keys of a name service: one suffix for each namenode. */
function serviceSuffixes(service: string, conf: Conf): string[] {
  const ids = conf.setting('dfs.ha.namenodes.SERVICE', service);
  if (ids.length > 0) return ids.map((id) => `.${service}.${id}`);
  return conf.setting('dfs.namenode.rpc-address.NAMENODE', service) ? [`.${service}`] : [];
}

function configured(kind: 'rpc' | WebScheme, suffix: string, conf: Conf, ownHost?: string): Address | undefined {
  const key = addressKey(kind, suffix);
  const text = conf.setting(`dfs.namenode.${kind}-address.NAMENODE`, suffix.slice(1));
  if (!text) return undefined;
  const address = parseAddress(text, DEFAULT_PORTS[kind], key);
  if (address.host !== '0.0.0.0' || kind === 'rpc') return address;
  const host = configured('rpc', suffix, conf)?.host ?? ownHost;
  return host ? { ...address, host } : undefined;
}
