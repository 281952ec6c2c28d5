import { createCipheriv } from 'node:crypto';
import { base64 } from '../../../base/bytes/base64.js';
import type { Conf } from '../../../base/conf/conf.js';
import { HowdahError } from '../../../base/errors.js';
import { DigestMd5Client } from '../../../net/auth/digest-md5.js';
import { type Protection, protectionsOf, secured } from '../../../net/auth/sasl.js';
import type { Connection } from '../../../net/connection.js';
import { type InputOf, malformed } from '../../../net/protobuf.js';
import type { Token } from '../tokens.js';
import type { EncryptionKey } from './messages.js';
import { STATUS, TransferSasl } from './transfer-messages.js';

const MAGIC = Buffer.from('deadbeef', 'hex');
const AES_CTR = 2;
const NOTHING = Buffer.alloc(0);

/** Authenticates to a datanode: by a block's token, or by the cluster's key where all transfers are encrypted. */
export async function secureTransfer(
  connection: Connection,
  login: { key: EncryptionKey } | { token: Token; conf: Conf },
) {
  const [user, password, protections]: [string, Buffer, Protection[]] =
    'key' in login
      ? [`${login.key.keyId} ${login.key.poolId} ${base64(login.key.nonce)}`, login.key.key, ['privacy']]
      : [
          base64(login.token.identifier),
          login.token.password,
          protectionsOf(login.conf, 'dfs.data.transfer.protection'),
        ];
  const client = new DigestMd5Client({ user, password: base64(password), service: 'hdfs/0', protections });

  async function exchange(request: Omit<InputOf<typeof TransferSasl>, 'status'>) {
    await connection.write(TransferSasl.encodeDelimited({ status: STATUS.success, ...request }));
    const reply = await connection.readMessage(TransferSasl);
    if (reply.status !== STATUS.success) {
      throw new HowdahError('ACCESS_DENIED', `The datanode refused the login: ${reply.message?.split('\n')[0]}`);
    }
    return { answer: client.step(reply.payload ?? NOTHING), cipher: reply.ciphers.at(0) };
  }

  await connection.write(MAGIC);
  const { answer } = await exchange({ payload: NOTHING });
  // A datanode that is set up for AES hands over keys for it. It is far faster than SASL's own 3DES.
  const { cipher } = await exchange({ payload: answer, ciphers: [{ suite: AES_CTR }] });
  const { layer } = client;
  if (!layer || !cipher) return secured(connection, layer);

  const stream = (wrappedKey: Buffer = NOTHING, iv: Buffer = NOTHING) => {
    const key = layer.unwrap(wrappedKey);
    if (cipher.suite !== AES_CTR || ![16, 24, 32].includes(key.length) || iv.length !== 16)
      throw malformed('its cipher is not AES');
    return createCipheriv(`aes-${key.length * 8}-ctr`, key, iv);
  };
  const [outward, inward] = [stream(cipher.inKey, cipher.inIv), stream(cipher.outKey, cipher.outIv)];
  return connection.through({
    receive: async () => inward.update(await connection.readSome()),
    send: (pieces) => connection.write(...pieces.map((piece) => outward.update(piece))),
  });
}
