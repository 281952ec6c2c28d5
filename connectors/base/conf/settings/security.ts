import type { SettingDeclarations } from './declaration.js';

export const SECURITY_SETTINGS = {
  'hadoop.user.name': {
    type: 'string',
    summary: 'The user, without Kerberos. The default is `HADOOP_USER_NAME` or the login name.',
  },
  'hadoop.proxy.user': {
    type: 'string',
    summary: 'The user on whose behalf to act. The default is `HADOOP_PROXY_USER`.',
  },
  'hadoop.security.authentication': { type: 'string', default: 'simple', summary: '`simple` or `kerberos`.' },
  'hadoop.security.auth_to_local': {
    type: 'string',
    default: 'DEFAULT',
    summary: 'The rules that turn a principal into a user name.',
  },
  'hadoop.security.kerberos.ticket.cache.path': {
    type: 'string',
    summary: 'The ticket cache. The default is `KRB5CCNAME`.',
  },
  'howdah.kerberos.keytab': { type: 'string', summary: 'A keytab to log in from. The default is `KRB5KEYTAB`.' },
  'howdah.kerberos.principal': {
    type: 'string',
    summary: 'The principal in that keytab. The default is `KRB5PRINCIPAL`.',
  },
  'hadoop.token.files': { type: 'list', summary: 'Files of delegation tokens, besides `HADOOP_TOKEN_FILE_LOCATION`.' },
  'hadoop.tokens': { type: 'list', summary: 'Delegation tokens as text, besides `HADOOP_TOKEN`.' },
  'hadoop.rpc.protection': { type: 'list', summary: 'The protections allowed for calls, in order of preference.' },
  'dfs.data.transfer.protection': {
    type: 'list',
    summary: 'The protections allowed for blocks, in order of preference.',
  },
  'dfs.namenode.kerberos.principal': {
    type: 'string',
    summary: 'The principal of the namenodes. `_HOST` is filled in.',
  },
  'dfs.namenode.kerberos.principal.pattern': {
    type: 'string',
    default: '*',
    summary: 'A glob for what a namenode may call itself. If it is empty, only that principal will do.',
  },
  'ipc.client.fallback-to-simple-auth-allowed': {
    type: 'boolean',
    default: false,
    summary: 'Whether Kerberos settings may be used on a cluster without it.',
  },

  // Read only to be refused.
  'hadoop.security.credential.provider.path': { type: 'string', summary: 'Refused where it may hold the keys of S3.' },
  'hadoop.rpc.socket.factory.class.default': {
    type: 'string',
    summary: 'A factory other than the standard one, such as for SOCKS, is refused.',
  },
  'hadoop.rpc.socket.factory.class.ClientProtocol': { type: 'string', summary: 'The same, for calls to namenodes.' },
  'dfs.webhdfs.oauth2.enabled': { type: 'boolean', default: false, summary: 'OAuth2 for WebHDFS is refused.' },
} as const satisfies SettingDeclarations;
