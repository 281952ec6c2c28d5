import { readFileSync } from 'node:fs';
import type { Conf } from '../../base/conf/conf.js';
import { limitsOf } from '../../base/conf/limits.js';
import { errnoOf, HowdahError } from '../../base/errors.js';
import { message, type OutputOf } from '../../net/protobuf.js';
import { type Address, formatAddress } from '../../net/socket.js';

export const Token = message({
  identifier: [1, 'bytes'],
  password: [2, 'bytes'],
  kind: [3, 'string'],
  service: [4, 'string'],
});
export type Token = OutputOf<typeof Token>;

const Credentials = message({ entries: [1, message({ token: [2, Token, 'optional'] }), 'repeated'] });
const KINDS = ['HDFS_DELEGATION_TOKEN', 'WEBHDFS delegation', 'SWEBHDFS delegation'];

/**
 * The delegation token that was issued for this name service or one of these namenodes. A token is never shown to a
 * cluster that it does not name. Files are read each time, because YARN and Spark replace them as tokens age.
 */
export async function findToken(conf: Conf, authority: string, namenodes: Address[]): Promise<Token | undefined> {
  const sources = (key: 'hadoop.token.files' | 'hadoop.tokens', variable: string) =>
    [...(process.env[variable]?.split(',') ?? []), ...conf.setting(key)].map((text) => text.trim()).filter(Boolean);
  const files = sources('hadoop.token.files', 'HADOOP_TOKEN_FILE_LOCATION');
  const strings = sources('hadoop.tokens', 'HADOOP_TOKEN');
  if (files.length + strings.length === 0) return undefined;

  const parse = await parser(conf);
  const tokens = [...files.flatMap(parse.file), ...strings.map(parse.string)].filter(({ kind }) =>
    KINDS.includes(kind),
  );
  const service = authority.replace(/:\d+$/, '');
  const services = [
    ...['hdfs', 'webhdfs', 'swebhdfs'].map((scheme) => `ha-${scheme}:${service}`),
    ...namenodes.map(formatAddress),
  ];
  const named = () => tokens.findLast((token) => services.includes(token.service));
  if (tokens.length === 0 || named()) return named();

  // By default, Hadoop names a token's service by its IP address.
  const { lookup } = await import('node:dns/promises');
  for (const { host, port } of namenodes) {
    const found = await lookup(host, { all: true }).catch(() => []);
    services.push(...found.map(({ address }) => formatAddress({ host: address, port })));
  }
  return named();
}

/** The user to whom a delegation token was issued. Its identifier starts with a version and that user's principal. */
export async function ownerOf({ identifier }: Token, conf: Conf): Promise<string> {
  const input = new (await import('../../schema/writables/data-input.js')).DataInput(limitsOf(conf));
  input.reset(identifier.subarray(1));
  const principal = String(input.readBytes(input.readVInt()));
  return (await import('../../net/auth/short-name.js')).shortNameOf(principal, conf);
}

/** The form that WebHDFS takes as `delegation`. */
export async function tokenToUrl(token: Token): Promise<string> {
  const output = new (await import('../../schema/writables/data-output.js')).DataOutput();
  for (const field of [token.identifier, token.password, Buffer.from(token.kind), Buffer.from(token.service)]) {
    output.writeVInt(field.length);
    output.bytes(field);
  }
  return output.peek().toString('base64url');
}

async function parser(conf: Conf) {
  const input = new (await import('../../schema/writables/data-input.js')).DataInput(limitsOf(conf));
  const field = () => input.readBytes(input.readVInt());
  const token = (): Token => ({
    identifier: field(),
    password: field(),
    kind: String(field()),
    service: String(field()),
  });

  function tokensIn(bytes: Buffer): Token[] {
    if (bytes.toString('latin1', 0, 5) === 'HDTS\x01') {
      return Credentials.decodeDelimited(bytes, 5)[0].entries.flatMap((entry) => entry.token ?? []);
    }
    if (bytes.toString('latin1', 0, 5) !== 'HDTS\0') throw new Error('no header');
    input.reset(bytes.subarray(5));
    const tokens: Token[] = [];
    for (let left = input.readVInt(); left > 0; left--) {
      field(); // its alias
      tokens.push(token());
    }
    return tokens;
  }

  return {
    file(path: string): Token[] {
      try {
        return tokensIn(readFileSync(path));
      } catch (error) {
        const reason = error instanceof HowdahError ? undefined : errnoOf(error);
        throw new HowdahError(
          'INVALID_ARGUMENT',
          `Cannot read the token file ${path} (${reason ?? "not in Hadoop's format"}).`,
        );
      }
    },
    string(text: string): Token {
      try {
        input.reset(Buffer.from(text, 'base64url'));
        return token();
      } catch {
        throw new HowdahError('INVALID_ARGUMENT', 'hadoop.tokens or HADOOP_TOKEN holds something that is not a token.');
      }
    },
  };
}
