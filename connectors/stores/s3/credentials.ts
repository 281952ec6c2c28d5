import type { S3ClientConfig } from '@aws-sdk/client-s3';
import type { Conf } from '../../base/conf/conf.js';
import { refuseSettings } from '../../base/conf/refusals.js';
import { HowdahError, messageOf } from '../../base/errors.js';

interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}
type Provider = () => Promise<Credentials>;
type Login = Pick<S3ClientConfig, 'credentials' | 'signer'>;

const LIST = 'fs.s3a.aws.credentials.provider';
const UNSIGNED: Login = {
  credentials: { accessKeyId: '', secretAccessKey: '' },
  signer: { sign: async (request) => request },
};

/** Hadoop's classes and those of both of AWS's Java SDKs, by their simple names. Each lists its sources in order. */
const CLASSES: [RegExp, (keyof ReturnType<typeof sourcesOf>)[]][] = [
  [/^(Simple|Basic)AWSCredentialsProvider$/, ['keys']],
  [/^TemporaryAWSCredentialsProvider$/, ['session']],
  [/^EnvironmentVariableCredentialsProvider$/, ['environment']],
  [/^Profile(AWS)?CredentialsProvider$/, ['profile']],
  [/^WebIdentityToken(File)?CredentialsProvider$/, ['webIdentity']],
  [/^ContainerCredentialsProvider$/, ['container']],
  [/^(Shared)?InstanceProfileCredentialsProvider$/, ['instance']],
  [/^(IAMInstanceCredentialsProvider|EC2ContainerCredentialsProviderWrapper)$/, ['role']],
  [/^Default(AWS)?CredentialsProvider(Chain)?$/, ['environment', 'webIdentity', 'profile', 'role']],
  // There are no Java system properties here.
  [/^SystemPropert(y|ies)CredentialsProvider$/, []],
];

/** Gives the function that finds out who signs. With no list of providers, that is the keys in conf or AWS's own chain. */
export function credentialsOf(conf: Conf, client: S3ClientConfig): () => Promise<Login> {
  const classes = providerClasses(conf);
  if (classes.length === 0) {
    const credentials = keysOf(conf);
    return async () => ({ credentials });
  }
  const sources = sourcesOf(conf, client);
  return async () => {
    const reasons: string[] = [];
    for (const name of classes) {
      if (/^Anonymous(AWS)?CredentialsProvider$/.test(name)) return UNSIGNED;
      for (const source of sourcesFor(name)) {
        try {
          return { credentials: await primed(sources[source]) };
        } catch (error) {
          if (error instanceof HowdahError) throw error;
          reasons.push(`${name}: ${messageOf(error).split('\n')[0].replace(/\.$/, '')}.`);
        }
      }
    }
    throw new HowdahError('ACCESS_DENIED', `No provider in ${LIST} has credentials for S3. ${reasons.join(' ')}`);
  };
}

/** Hadoop looks for a secret in its key stores first, so going on without them could use another one. */
export function refuseKeyStores(conf: Conf, secret: string): void {
  const feature = `a key store that may hold ${secret}`;
  const advice = `Set ${secret} itself or, if the store does not hold it, set the path to ''.`;
  refuseSettings(conf, [
    { key: 'fs.s3a.security.credential.provider.path', feature, advice },
    { key: 'hadoop.security.credential.provider.path', feature, advice },
  ]);
}

function providerClasses(conf: Conf): string[] {
  const mapping = new Map(conf.setting(`${LIST}.mapping`).map((pair) => pair.split(/\s*=\s*/) as [string, string]));
  return conf.setting(LIST).map((name) => (mapping.get(name) ?? name).replace(/.*\./, ''));
}

function sourcesFor(name: string) {
  const known = CLASSES.find(([pattern]) => pattern.test(name));
  if (known) return known[1];
  const advice =
    name === 'AssumedRoleCredentialProvider'
      ? 'Put role_arn in an AWS profile, and name ProfileCredentialsProvider in its place.'
      : 'Take it out of the list, or give its credentials through a profile with credential_process.';
  throw new HowdahError('UNSUPPORTED', `${LIST} names ${name}, which Howdah does not support. ${advice}`);
}

/** Asks a provider once, and keeps that answer for the SDK, which asks again when credentials expire. */
async function primed(provider: Provider): Promise<Provider> {
  const unused = [await provider()];
  return async () => unused.pop() ?? provider();
}

function keysOf(conf: Conf): Credentials | undefined {
  const [accessKeyId, secretAccessKey] = [conf.setting('fs.s3a.access.key'), conf.setting('fs.s3a.secret.key')];
  if (!accessKeyId && !secretAccessKey) return void refuseKeyStores(conf, 'fs.s3a.access.key');
  if (!accessKeyId || !secretAccessKey) {
    throw new HowdahError('INVALID_ARGUMENT', 'Set both fs.s3a.access.key and fs.s3a.secret.key, or neither.');
  }
  return { accessKeyId, secretAccessKey, sessionToken: conf.setting('fs.s3a.session.token') || undefined };
}

function sourcesOf(conf: Conf, { region, requestHandler }: S3ClientConfig) {
  const { env } = process;
  /** For the calls to STS that a role needs. */
  const clientConfig = { requestHandler, ...(region && { region }) };
  const lacks = (reason: string) => Promise.reject(new Error(reason));
  const inContainer = () => env.AWS_CONTAINER_CREDENTIALS_RELATIVE_URI || env.AWS_CONTAINER_CREDENTIALS_FULL_URI;

  const container: Provider = async () =>
    inContainer()
      ? (await import('@aws-sdk/credential-provider-http')).fromHttp({})()
      : lacks('this is no container with a role');
  const instance: Provider = async () =>
    env.AWS_EC2_METADATA_DISABLED && env.AWS_EC2_METADATA_DISABLED !== 'false'
      ? lacks('AWS_EC2_METADATA_DISABLED is set')
      : (await import('@smithy/credential-provider-imds')).fromInstanceMetadata()();
  return {
    keys: async () => keysOf(conf) ?? lacks('fs.s3a.access.key is not set'),
    async session() {
      const keys = keysOf(conf);
      return keys?.sessionToken ? keys : lacks('fs.s3a.session.token is not set');
    },
    async environment() {
      const accessKeyId = env.AWS_ACCESS_KEY_ID || env.AWS_ACCESS_KEY;
      const secretAccessKey = env.AWS_SECRET_ACCESS_KEY || env.AWS_SECRET_KEY;
      if (!accessKeyId || !secretAccessKey) return lacks('AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY are not set');
      return { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN || undefined };
    },
    async profile() {
      const profile = conf.setting('fs.s3a.auth.profile.name') || undefined;
      const filepath = conf.setting('fs.s3a.auth.profile.file') || undefined;
      return (await import('@aws-sdk/credential-provider-ini')).fromIni({ profile, filepath, clientConfig })();
    },
    webIdentity: async () =>
      (await import('@aws-sdk/credential-provider-web-identity')).fromTokenFile({ clientConfig })(),
    container,
    instance,
    role: () => (inContainer() ? container() : instance()),
  } satisfies Record<string, Provider>;
}
