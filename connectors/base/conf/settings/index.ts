import { COMMIT_SETTINGS } from './commit.js';
import { DATABASE_SETTINGS } from './databases.js';
import { ENGINE_SETTINGS } from './engine.js';
import { FILE_SETTINGS } from './files.js';
import { HDFS_SETTINGS } from './hdfs.js';
import { HIVE_SETTINGS } from './hive.js';
import { ICEBERG_SETTINGS } from './iceberg.js';
import { S3_SETTINGS } from './s3.js';
import { SECURITY_SETTINGS } from './security.js';
import { SPARK_SETTINGS } from './spark.js';

export const SETTINGS = {
  ...ENGINE_SETTINGS,
  ...FILE_SETTINGS,
  ...COMMIT_SETTINGS,
  ...HDFS_SETTINGS,
  ...SECURITY_SETTINGS,
  ...S3_SETTINGS,
  ...SPARK_SETTINGS,
  ...DATABASE_SETTINGS,
  ...ICEBERG_SETTINGS,
  ...HIVE_SETTINGS,
};

export type SettingKey = keyof typeof SETTINGS;

interface ValueOfType {
  string: string;
  number: number;
  boolean: boolean;
  size: number;
  duration: number;
  list: string[];
}

/** The keys that are declared with one type. */
export type KeyOfType<Type> = {
  [Key in SettingKey]: (typeof SETTINGS)[Key]['type'] extends Type ? Key : never;
}[SettingKey];

export type SettingValue<
  Key extends SettingKey,
  Declared extends { type: keyof ValueOfType } = (typeof SETTINGS)[Key],
> = ValueOfType[Declared['type']] | (Declared extends { default: unknown } | { type: 'list' } ? never : undefined);
