import type { SettingDeclarations } from './declaration.js';

export const COMMIT_SETTINGS = {
  'howdah.commit.lease.seconds': {
    type: 'number',
    default: 60,
    summary: 'How long the lock of a commit on another machine may go unrenewed before it counts as dead.',
  },
} as const satisfies SettingDeclarations;
