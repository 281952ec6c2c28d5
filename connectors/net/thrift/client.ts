import { HowdahError } from '../../base/errors.js';
import type { Connection } from '../connection.js';
import { malformed } from '../protobuf.js';
import { encodeMessage, type Fields, MESSAGE, readMessage, type Struct } from './binary.js';

/** The body of a failure that a service does not declare. */
const APPLICATION_EXCEPTION: Fields = { message: [1, 'string'], type: [2, 'i32'] };
const UNKNOWN_METHOD = 1;

/** Calls the methods of one server, one at a time. */
export class ThriftClient {
  #sequence = 0;

  /** `peer` is what messages call the server. */
  constructor(
    readonly connection: Connection,
    readonly peer: string,
  ) {}

  /** Gives the struct of the result. A method that the server lacks is UNSUPPORTED. */
  async call(method: string, schema: { args: Fields; result: Fields }, args: object): Promise<Struct> {
    const { type, body } = await this.#exchange(method, schema, args).catch((error) => {
      // Where the next reply starts is no longer known.
      this.connection.close();
      throw error;
    });
    if (type === MESSAGE.reply) return body;
    const code = body.type === UNKNOWN_METHOD ? 'UNSUPPORTED' : 'IO_FAILED';
    throw new HowdahError(code, `The call ${method} failed on ${this.peer}: ${body.message}`);
  }

  async #exchange(method: string, schema: { args: Fields; result: Fields }, args: object) {
    const { connection } = this;
    const sequence = ++this.#sequence;
    await connection.write(encodeMessage({ type: MESSAGE.call, method, sequence }, schema.args, args));
    return readMessage(
      () => connection.readSome(),
      (header) => {
        if (header.method !== method || header.sequence !== sequence) throw malformed('it answers another call');
        if (header.type === MESSAGE.exception) return APPLICATION_EXCEPTION;
        if (header.type !== MESSAGE.reply) throw malformed(`it is a message of the type ${header.type}`);
        return schema.result;
      },
    );
  }
}
