import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Conf } from '../../connectors/base/index.js';
import { temporaryFileError } from '../collections/block-file.js';

/** One context's temporary files, in a folder that only the user can open. */
export class TemporaryFolder {
  readonly #path: string;

  constructor(conf: Conf) {
    const parent = resolve(conf.setting('howdah.tmp.dir') ?? tmpdir());
    try {
      this.#path = mkdtempSync(join(parent, `howdah-${process.pid}-`));
    } catch (error) {
      throw temporaryFileError(error, parent);
    }
  }

  pathOf(name: string): string {
    return join(this.#path, name);
  }

  remove(): void {
    // At exit, a thread may still be adding files.
    rmSync(this.#path, { recursive: true, force: true, maxRetries: 5, retryDelay: 10 });
  }
}
