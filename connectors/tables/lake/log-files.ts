// The small files that hold a table's state.
import { backOff } from '../../base/async/backoff.js';
import { hasCode } from '../../base/errors.js';
import { createAtomically } from '../../stores/atomic-file.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';
import { gather, writeAll } from '../../stores/whole-file.js';

const MAX_WRITES = 4;

export const readWhole = ({ fs, path }: StorePath): Promise<Buffer> => gather(fs.read(path));

/**
 * Creates a file, whole or not at all, unless it exists. True if it now holds these bytes, which must differ from any
 * rival's, and false if it holds others. After an error, it may yet appear.
 */
export async function createOnce(file: StorePath, bytes: Buffer): Promise<boolean> {
  const { fs, path } = file;
  for (let attempt = 1; ; attempt++) {
    try {
      await writeAll([bytes], await createAtomically(fs, path, false));
      await fs.sync?.([parentOf(path)]);
      return true;
    } catch (error) {
      // A write whose answer was lost fails, even with ALREADY_EXISTS if it was sent again, so the content decides.
      const found = await readWhole(file).catch(() => undefined);
      if (found) return found.equals(bytes);
      const isPermanent = (['ACCESS_DENIED', 'UNSUPPORTED', 'DISK_FULL'] as const).some((code) => hasCode(error, code));
      if (isPermanent || attempt === MAX_WRITES) throw error;
      await backOff(attempt);
    }
  }
}

/** Replaces a file that only points readers to the newest state. */
export async function replaceHint({ fs, path }: StorePath, text: string): Promise<void> {
  // On the local disk, Hadoop would check the new content against the checksum that it left of the old.
  if (!fs.uploads) await fs.delete(childOf(parentOf(path), `.${nameOf(path)}.crc`));
  await writeAll([Buffer.from(text)], await createAtomically(fs, path, true));
}
