import { lookup, lookupService } from 'node:dns/promises';
import type { Conf } from '../../../base/conf/conf.js';
import { HowdahError } from '../../../base/errors.js';
import { gssLibrary } from '../../../net/auth/gss-library.js';
import { gssapiClient, servicePrincipal } from '../../../net/auth/gssapi.js';
import { protectionsOf, type SaslClient, type SecurityLayer, wrapAll } from '../../../net/auth/sasl.js';
import type { Connection } from '../../../net/connection.js';
import { type InputOf, malformed, type OutputOf } from '../../../net/protobuf.js';
import { RemoteError } from '../remote-error.js';
import type { Token } from '../tokens.js';
import { RESPONSE, ResponseHeader, requestHeader, SASL, SaslMessage, type SaslOffer } from './ipc-messages.js';

interface Login {
  host: string;
  conf: Conf;
  kerberos: boolean;
  token?: Token;
}
type Offer = OutputOf<typeof SaslOffer>;

const SASL_CALL = -33;
const PRINCIPAL = 'dfs.namenode.kerberos.principal';
const FALLBACK = 'ipc.client.fallback-to-simple-auth-allowed';
const MAX_ROUNDS = 8;
const NOTHING = Buffer.alloc(0);

/** Proves who we are to a namenode, by the first way that it offers and we have. */
export async function authenticate(
  connection: Connection,
  login: Login,
): Promise<{ connection: Connection; method: string }> {
  const { conf, kerberos, token } = login;
  await send(connection, { state: SASL.negotiate });
  const { state, offers } = await receive(connection);
  const offer = offers.find(({ method }) => (method === 'TOKEN' && token) || (method === 'KERBEROS' && kerberos));
  if (!offer) {
    const simple = offers.find(({ method }) => method === 'SIMPLE');
    if (!simple && state !== SASL.success) {
      const methods = offers.map(({ method }) => method).join(' and ');
      throw new HowdahError('ACCESS_DENIED', `The namenode accepts only ${methods}.`);
    }
    if (kerberos && !conf.setting(FALLBACK)) {
      const advice = `To use it all the same, set ${FALLBACK} to true.`;
      throw new HowdahError('ACCESS_DENIED', `The settings ask for Kerberos, but this namenode has none. ${advice}`);
    }
    if (simple) await send(connection, { state: SASL.initiate, offers: [simple] });
    return { connection, method: 'SIMPLE' };
  }

  const client = await clientFor(offer, login);
  const first = client.step(offer.challenge ?? NOTHING);
  await send(connection, { state: SASL.initiate, token: first, offers: [{ ...offer, challenge: undefined }] });
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const reply = await receive(connection);
    const answer = reply.token && !client.complete ? client.step(reply.token) : undefined;
    if (reply.state === SASL.success && client.complete) {
      if (!client.layer) client.dispose?.();
      return { connection: client.layer ? wrapped(connection, client.layer) : connection, method: offer.method };
    }
    if (reply.state !== SASL.challenge || !answer) break;
    await send(connection, { state: SASL.response, token: answer });
  }
  throw new HowdahError('ACCESS_DENIED', 'The namenode did not prove its identity.');
}

async function clientFor(offer: Offer, { host, conf, token }: Login): Promise<SaslClient> {
  const protections = protectionsOf(conf, 'hadoop.rpc.protection');
  if (offer.method === 'KERBEROS' || !token)
    return gssapiClient(conf, await principalOf(offer, host, conf), protections);
  if (offer.mechanism !== 'DIGEST-MD5') {
    throw new HowdahError('UNSUPPORTED', `The namenode checks tokens by ${offer.mechanism}. Use webhdfs:// instead.`);
  }
  const { DigestMd5Client } = await import('../../../net/auth/digest-md5.js');
  const [user, password] = [token.identifier.toString('base64'), token.password.toString('base64')];
  return new DigestMd5Client({ user, password, service: `${offer.protocol ?? ''}/${offer.serverId}`, protections });
}

/** The principal that the namenode claims, if the settings allow it. It names no realm: that comes from krb5.conf. */
async function principalOf({ protocol, serverId }: Offer, host: string, conf: Conf): Promise<string> {
  const configured = conf.setting(PRINCIPAL)?.trim() || `${protocol}/_HOST`;
  const gss = await gssLibrary();
  const realm = (serverId && gss.realmOf(serverId)) || configured.split('@')[1] || gss.realmOf();
  const inRealm = (name: string) => (realm && !name.includes('@') ? `${name}@${realm}` : name);
  const claimed = inRealm(`${protocol}/${serverId}`);
  const expected = (name: string) => inRealm(servicePrincipal(configured, name));
  const pattern = conf.setting(`${PRINCIPAL}.pattern`).trim();
  if (pattern === '*') return claimed;
  if (pattern) {
    const { minimatch } = await import('minimatch');
    const flat = (name: string) => name.replaceAll('/', ' ');
    if ([pattern, inRealm(pattern)].some((glob) => minimatch(flat(claimed), flat(glob), { nonegate: true })))
      return claimed;
  } else {
    if (claimed === expected(host)) return claimed;
    if (configured.includes('_HOST') && claimed === expected(await canonicalName(host))) return claimed;
  }
  const advice = `Check ${PRINCIPAL} and ${PRINCIPAL}.pattern.`;
  throw new HowdahError(
    'ACCESS_DENIED',
    `The namenode calls itself ${claimed}, not ${pattern || expected(host)}. ${advice}`,
  );
}

async function canonicalName(host: string): Promise<string> {
  try {
    return (await lookupService((await lookup(host)).address, 0)).hostname;
  } catch {
    return host;
  }
}

function wrapped(connection: Connection, layer: SecurityLayer): Connection {
  return connection.through({
    async receive() {
      const { state, token } = await receive(connection);
      if (state !== SASL.wrap || !token) throw malformed('it is not protected as was agreed');
      return layer.unwrap(token);
    },
    async send(pieces) {
      await Promise.all(wrapAll(layer, pieces).map((token) => send(connection, { state: SASL.wrap, token })));
    },
  });
}

function send(connection: Connection, message: InputOf<typeof SaslMessage>): Promise<void> {
  return connection.writeFrame(requestHeader(SASL_CALL), SaslMessage.encodeDelimited(message));
}

async function receive(connection: Connection): Promise<OutputOf<typeof SaslMessage>> {
  const frame = await connection.readFrame();
  const [{ status, exception = 'SaslException', message = '' }, end] = ResponseHeader.decodeDelimited(frame);
  if (status !== RESPONSE.success) throw new RemoteError(exception, message);
  return SaslMessage.decodeDelimited(frame, end)[0];
}
