import { mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The descriptor of a new file that is already deleted, so that even a killed process leaves nothing. */
export function namelessFile(parent = tmpdir()): number {
  const folder = mkdtempSync(join(parent, 'howdah-spool-'));
  try {
    return openSync(join(folder, 'data'), 'wx+', 0o600);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
