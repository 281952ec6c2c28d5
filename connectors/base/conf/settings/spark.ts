import type { SettingDeclarations } from './declaration.js';

export const SPARK_SETTINGS = {
  'howdah.executor.node': {
    type: 'string',
    summary: 'The command that starts Node on an executor. The default is `node`.',
  },
  'howdah.executor.files': { type: 'list', summary: 'More files and folders to ship to the executors.' },
  'howdah.spark.bridge': {
    type: 'string',
    summary: "A jar of Howdah's bridge to Spark that was built elsewhere, for a driver that has no Java compiler.",
  },
  'howdah.spark.verbose': {
    type: 'boolean',
    default: false,
    summary: "Whether Spark's log is copied to standard error.",
  },
  'spark.app.name': { type: 'string', summary: "The name of the application. The default holds the script's name." },
  'spark.submit.deployMode': {
    type: 'string',
    default: 'client',
    summary: 'It must be `client`, as the script is the driver.',
  },
} as const satisfies SettingDeclarations;
