import { createDecipheriv, pbkdf2Sync, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContext, type SecureContextOptions } from 'node:tls';
import type { Conf } from '../base/conf/conf.js';
import type { KeyOfType } from '../base/conf/settings/index.js';
import { HowdahError, messageOf } from '../base/errors.js';

/** The conf keys that name a store's file and its password. */
export type StoreKeys = [path: KeyOfType<'string'>, password: KeyOfType<'string'>];

const JKS_MAGIC = 'feedfeed';
const isPem = (file: Buffer) => file.includes('-----BEGIN ');

/** TLS credentials from the files that JVM clients are given. With no trust store, Node's own authorities apply. */
export function secureContextOf(conf: Conf, trustStore: StoreKeys, keyStore?: StoreKeys): SecureContext {
  const trust = load(conf, trustStore, 'keytool -list -rfc -keystore FILE > trust.pem', (file, password) => ({
    ca: isPem(file) ? file : certificates(file, password).map((der) => new X509Certificate(der).toString()),
  }));
  const convert = 'keytool -importkeystore -srckeystore FILE -destkeystore client.p12';
  const identity = load(conf, keyStore, convert, (file, passphrase) =>
    isPem(file) ? { cert: file, key: file, passphrase } : { pfx: file, passphrase },
  );
  return createSecureContext({ ...trust, ...identity });
}

function load(
  conf: Conf,
  keys: StoreKeys | undefined,
  convert: string,
  parse: (file: Buffer, password: string) => SecureContextOptions,
): SecureContextOptions {
  const path = keys && conf.setting(keys[0]);
  if (!path) return {};
  try {
    const options = parse(readFileSync(path), conf.setting(keys[1]) ?? '');
    createSecureContext(options);
    return options;
  } catch (cause) {
    const advice = `Check ${keys.join(' and ')}, or convert the file with: ${convert}`;
    throw new HowdahError('INVALID_ARGUMENT', `Cannot use ${path}: ${messageOf(cause)}. ${advice}`, { cause });
  }
}

/** Node reads neither JKS, nor PKCS #12 that holds no private key. */
function certificates(file: Buffer, password: string): Buffer[] {
  const found = file.toString('hex', 0, 4) === JKS_MAGIC ? jksCertificates(file) : pkcs12Certificates(file, password);
  if (found.length === 0) throw new Error('it holds no certificate');
  return found;
}

function jksCertificates(file: Buffer): Buffer[] {
  let at = 8;
  function number(size: number): number {
    at += size;
    return file.readUIntBE(at - size, size);
  }
  function field(lengthSize: number): Buffer {
    const length = number(lengthSize);
    at += length;
    return file.subarray(at - length, at);
  }
  const found: Buffer[] = [];
  for (let entries = number(4); entries > 0; entries--) {
    const hasKey = number(4) === 1;
    field(2); // alias
    at += 8; // creation time
    if (hasKey) field(4);
    for (let chain = hasKey ? number(4) : 1; chain > 0; chain--) {
      field(2); // "X.509"
      found.push(field(4));
    }
  }
  return found;
}

const OID = {
  encryptedData: '2a864886f70d010706',
  certificateBag: '2a864886f70d010c0a0103',
  pbes2: '2a864886f70d01050d',
};

/** RFC 7292. The encryption is that which keytool and OpenSSL 3 choose: PBKDF2 with SHA-256, and AES-256. */
function pkcs12Certificates(file: Buffer, password: string): Buffer[] {
  return children(descend(file, 0, 1, 1, 0, 0)).flatMap((section) => {
    const [kind, content] = children(section);
    const bags = kind.toString('hex') === OID.encryptedData ? decrypt(content, password) : descend(content, 0);
    return children(descend(bags, 0))
      .filter((bag) => descend(bag, 0).toString('hex') === OID.certificateBag)
      .map((bag) => descend(bag, 1, 0, 1, 0));
  });
}

function decrypt(content: Buffer, password: string): Buffer {
  const [, algorithm, encrypted] = children(descend(content, 0, 1));
  if (descend(algorithm, 0).toString('hex') !== OID.pbes2) throw new Error('its encryption is obsolete');
  const [salt, rounds] = children(descend(algorithm, 1, 0, 1));
  const key = pbkdf2Sync(password, salt, rounds.readUIntBE(0, rounds.length), 32, 'sha256');
  const cipher = createDecipheriv('aes-256-cbc', key, descend(algorithm, 1, 1, 1));
  return Buffer.concat([cipher.update(encrypted), cipher.final()]);
}

/** The contents of each DER value in `bytes`. */
function children(bytes: Buffer): Buffer[] {
  const values: Buffer[] = [];
  for (let at = 0; at < bytes.length; ) {
    const lengthSize = bytes[at + 1] > 0x7f ? bytes[at + 1] & 0x7f : 0;
    const start = at + 2 + lengthSize;
    at = start + (lengthSize > 0 ? bytes.readUIntBE(at + 2, lengthSize) : bytes.readUInt8(at + 1));
    values.push(bytes.subarray(start, at));
  }
  return values;
}

function descend(bytes: Buffer, ...path: number[]): Buffer {
  return path.reduce((parent, index) => {
    const child = children(parent)[index];
    if (!child) throw new Error('it is not PEM, JKS or PKCS #12');
    return child;
  }, bytes);
}
