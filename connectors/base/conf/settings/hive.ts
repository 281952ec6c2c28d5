import type { SettingDeclarations } from './declaration.js';

export const HIVE_SETTINGS = {
  'hive.metastore.uris': { type: 'list', summary: 'The metastores to try in order, such as `thrift://host:9083`.' },
  'hive.metastore.sasl.enabled': { type: 'boolean', default: false, summary: 'Whether to log in with Kerberos.' },
  'hive.metastore.kerberos.principal': {
    type: 'string',
    summary: 'The principal of the metastores. `_HOST` is filled in.',
  },
  'hive.metastore.execute.setugi': {
    type: 'boolean',
    default: true,
    summary: 'Whether a metastore without Kerberos is told who the user is.',
  },
  'hive.metastore.client.socket.timeout': {
    type: 'string',
    default: '600s',
    summary: 'How long a call may take. A number alone is in seconds.',
  },
  'hive.metastore.connect.retries': {
    type: 'number',
    default: 3,
    summary: 'How often all the metastores are tried again.',
  },
  'hive.metastore.use.SSL': { type: 'boolean', default: false, summary: 'Not supported: `true` is refused.' },
  'hive.metastore.thrift.framed.transport.enabled': {
    type: 'boolean',
    default: false,
    summary: 'Not supported: `true` is refused.',
  },
  'hive.metastore.thrift.compact.protocol.enabled': {
    type: 'boolean',
    default: false,
    summary: 'Not supported: `true` is refused.',
  },
} as const satisfies SettingDeclarations;
