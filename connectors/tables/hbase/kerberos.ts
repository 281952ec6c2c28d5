import type { Conf } from '../../base/conf/conf.js';
import { HowdahError } from '../../base/errors.js';
import { gssapiClient, servicePrincipal } from '../../net/auth/gssapi.js';
import { protectionsOf, secured } from '../../net/auth/sasl.js';
import type { Connection } from '../../net/connection.js';
import { malformed } from '../../net/protobuf.js';
import { type Address, formatAddress } from '../../net/socket.js';

/** In place of a token's length: the server has no security. */
const SWITCH_TO_SIMPLE = -88;
const MAX_TOKEN_SIZE = 1024 * 1024;
const FALL_BACK = 'hbase.ipc.client.fallback-to-simple-auth-allowed';

/** HBase's framing of SASL. Gives the connection to use from now on, or nothing after an allowed fall back. */
export async function logIn(connection: Connection, server: Address, role: 'master' | 'regionserver', conf: Conf) {
  const key = `hbase.${role}.kerberos.principal` as const;
  const [pattern] = conf.setting(key);
  if (!pattern) throw new HowdahError('INVALID_ARGUMENT', `Kerberos needs ${key}, such as hbase/_HOST@EXAMPLE.COM.`);
  const sasl = await gssapiClient(
    conf,
    servicePrincipal(pattern, server.host),
    protectionsOf(conf, 'hbase.rpc.protection'),
  );
  const refusal = (reason: string) => new HowdahError('ACCESS_DENIED', `HBase at ${formatAddress(server)} ${reason}`);
  try {
    for (let challenge: Buffer = Buffer.alloc(0); ; ) {
      await connection.writeFrame(sasl.step(challenge));
      if (sasl.complete) return secured(connection, sasl.layer);
      if ((await connection.read(4)).readInt32BE() !== 0) {
        await connection.readFrame(MAX_TOKEN_SIZE); // The exception's class.
        throw refusal(`refused the Kerberos login: ${await connection.readFrame(MAX_TOKEN_SIZE)}. Check ${key}.`);
      }
      const length = (await connection.read(4)).readInt32BE();
      if (length === SWITCH_TO_SIMPLE) {
        if (conf.setting(FALL_BACK)) return undefined;
        throw refusal(`does not use Kerberos. To connect without it, set ${FALL_BACK}.`);
      }
      if (length < 0 || length > MAX_TOKEN_SIZE) throw malformed(`it claims a token of ${length} bytes`);
      challenge = await connection.read(length);
    }
  } finally {
    if (!sasl.layer) sasl.dispose?.();
  }
}
