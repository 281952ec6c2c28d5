import type { SettingDeclarations } from './declaration.js';

export const HDFS_SETTINGS = {
  'howdah.hdfs.datanodes': { type: 'list', summary: 'Where datanodes are reached, as `host[:port]=host[:port]`.' },
  'howdah.webhdfs.ca': { type: 'string', summary: 'A private CA for `swebhdfs://`, as a PEM file or PEM text.' },
  'howdah.webhdfs.path': { type: 'string', summary: 'Where WebHDFS is served. The default is `/webhdfs/v1`.' },
  'howdah.webhdfs.path.HOST': { type: 'string', summary: 'Where one server serves WebHDFS.' },
  'howdah.webhdfs.login': { type: 'string', summary: 'The `user:password` of any gateway.' },
  'howdah.webhdfs.login.HOST': { type: 'string', summary: 'The `user:password` of one gateway.' },
  'howdah.kerberos.keytab': { type: 'string', summary: 'A keytab to log in from. The default is `KRB5KEYTAB`.' },
  'howdah.kerberos.principal': {
    type: 'string',
    summary: 'The principal in that keytab. The default is `KRB5PRINCIPAL`.',
  },
} as const satisfies SettingDeclarations;
