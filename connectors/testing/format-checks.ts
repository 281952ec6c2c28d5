import assert from 'node:assert/strict';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { HowdahError } from '../base/errors.js';
import { ioContextWith } from '../base/io-context.js';
import { seededRandom } from '../base/random.js';
import { formats, inputFormats, loadFormat } from '../catalog.js';
import { detectSource } from '../datasets/detect.js';
import { writeBatches } from '../standalone.js';
import type { Check } from './check.js';

export interface FormatCheckOptions {
  /** A few dozen records that the format gives back unchanged. */
  records: unknown[];
  readOptions?: object;
  writeOptions?: object;
  /** How many damaged copies of a file to read. The default is 100. */
  mutants?: number;
}

/**
 * What every format of files that is both written and read must do. `format` is its registered name. The checks run
 * in the calling thread, in a temporary folder.
 *
 * @example
 * for (const { name, run } of formatChecks('avro', { records: [{ id: 1 }, { id: 2 }] })) test(name, run);
 */
export function formatChecks(
  format: string,
  { records, readOptions, writeOptions, mutants = 100 }: FormatCheckOptions,
): Check[] {
  const io = ioContextWith({}, () => {});

  async function read(path: string, options: object = {}): Promise<unknown[]> {
    const input = await loadFormat(inputFormats, format);
    const job = { ...io, path: `file://${path}`, options: { ...readOptions, ...options } };
    const found: unknown[] = [];
    for (const split of await input.getSplits(job)) {
      // A split travels to its task, so it must survive being copied.
      for await (const batch of input.read(structuredClone(split), job)) found.push(...batch);
    }
    return found;
  }

  function write(path: string, batches: Iterable<unknown[]>, options: object = {}): Promise<void> {
    return writeBatches(format, `file://${path}`, batches, { ...writeOptions, ...options });
  }

  async function oneFile(folder: string): Promise<string> {
    const path = join(folder, `data${formats.find(format)?.extensions?.[0] ?? ''}`);
    await write(path, [records], { singleFile: true });
    return path;
  }

  const checks: Record<string, (folder: string) => Promise<void>> = {
    async 'gives back its records, however they were batched'(folder) {
      await write(`${folder}/out`, [records, ...records.map((record) => [record])]);
      assert.deepEqual(await read(`${folder}/out`), [...records, ...records]);
    },
    async 'gives each record once, wherever its file is split'(folder) {
      const path = await oneFile(folder);
      const size = (await readFile(path)).length;
      for (const parts of [2, 3, 7, 31])
        assert.deepEqual(await read(path, { splitSize: Math.ceil(size / parts) }), records);
    },
    async 'keeps the old data when a save fails'(folder) {
      await write(`${folder}/out`, [records]);
      function* failing(): Generator<unknown[]> {
        yield records.slice(0, 1);
        throw new Error('The source failed.');
      }
      await assert.rejects(write(`${folder}/out`, failing(), { mode: 'overwrite' }), /The source failed/);
      assert.deepEqual(await read(`${folder}/out`), records);
    },
    async 'is detected by its extension or its magic number, if it has one'(folder) {
      const { extensions, magic } = formats.find(format) ?? {};
      const { format: detected } = await detectSource({ ...io, path: `file://${await oneFile(folder)}`, options: {} });
      assert.equal(detected, extensions?.length || magic ? format : undefined);
    },
    async 'reads a damaged file or reports it, and never crashes'(folder) {
      const path = await oneFile(folder);
      const sound = await readFile(path);
      const random = seededRandom(1);
      for (let count = 0; count < mutants; count++) {
        const at = Math.floor(random() * sound.length);
        await writeFile(
          path,
          count % 4 === 0 ? sound.subarray(0, at) : Buffer.from(sound).fill(random() * 256, at, at + 1),
        );
        await read(path).catch((error) => {
          if (!(error instanceof HowdahError) || error.code === 'READER_BUG') throw error;
        });
      }
    },
  };
  return Object.entries(checks).map(([name, check]) => ({
    name,
    async run() {
      const folder = await mkdtemp(join(tmpdir(), 'howdah-check-'));
      await check(folder).finally(() => rm(folder, { recursive: true, force: true }));
    },
  }));
}
