import type { SettingDeclarations } from './declaration.js';

export const COMMIT_SETTINGS = {
  'howdah.commit.lease.seconds': {
    type: 'number',
    default: 60,
    summary: 'How long the lock of a commit on another machine may go unrenewed before it counts as dead.',
  },
  'spark.sql.session.timeZone': {
    type: 'string',
    summary: "The zone of a Delta table's timestamp partitions that name none. Without it they are read as UTC.",
  },
  'spark.sql.sources.partitionOverwriteMode': {
    type: 'string',
    default: 'static',
    summary: 'With `dynamic`, an overwrite with `partitionBy` replaces only the partitions that get records.',
  },
} as const satisfies SettingDeclarations;
