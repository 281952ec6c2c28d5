// Thrift's SASL transport.
import { asSentence, HowdahError } from '../../base/errors.js';
import { type SaslClient, secured } from '../auth/sasl.js';
import type { Connection } from '../connection.js';
import { malformed } from '../protobuf.js';

const STATUS = { start: 1, ok: 2, bad: 3, error: 4, complete: 5 };
const MAX_TOKEN_SIZE = 1024 * 1024;

/** Logs in to `peer`, and gives the connection to use from then on. */
export async function logIn(
  connection: Connection,
  mechanism: string,
  sasl: SaslClient,
  peer: string,
): Promise<Connection> {
  function send(status: number, token: Buffer): Promise<unknown> {
    return Promise.all([connection.write(Uint8Array.of(status)), connection.writeFrame(token)]);
  }
  try {
    const first = sasl.step(Buffer.alloc(0));
    await Promise.all([send(STATUS.start, Buffer.from(mechanism)), send(STATUS.ok, first)]);
    for (;;) {
      const [status] = await connection.read(1);
      if (status < STATUS.ok || status > STATUS.complete) throw malformed(`it is not SASL, so ${peer} may not use it`);
      const token = await connection.readFrame(MAX_TOKEN_SIZE);
      if (status === STATUS.bad || status === STATUS.error) {
        throw new HowdahError('ACCESS_DENIED', `The login to ${peer} was refused: ${asSentence(String(token))}`);
      }
      if (status === STATUS.complete && sasl.complete) break;
      if (status === STATUS.complete || sasl.complete)
        throw malformed('the two sides disagree on the end of the login');
      const answer = sasl.step(token);
      await send(sasl.complete ? STATUS.complete : STATUS.ok, answer);
    }
  } finally {
    if (!sasl.layer) sasl.dispose?.();
  }
  if (sasl.layer) return secured(connection, sasl.layer);
  // Messages have frames even where nothing protects them.
  return connection.through({
    receive: () => connection.readFrame(),
    send: (pieces) => connection.writeFrame(...pieces),
  });
}
