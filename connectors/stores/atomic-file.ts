import type { ByteSink, FileSystem } from './file-system.js';
import { hiddenBeside } from './work-files.js';

/** Like `fs.create`, but the name never holds half a file. */
export async function createAtomically(fs: FileSystem, path: string, overwrite: boolean): Promise<ByteSink> {
  if (fs.uploads) return fs.create(path, { overwrite });
  const partial = hiddenBeside(path, 'tmp');
  const sink = await fs.create(partial);
  return {
    write: (chunk) => sink.write(chunk),
    async close() {
      await sink.close();
      await fs.sync?.([partial]);
      await fs.rename(partial, path, { overwrite });
    },
    async abort() {
      await sink.abort();
      await fs.delete(partial).catch(() => {});
    },
  };
}
