// Which source files a table has had. docs/ingestion.md describes the stored form.
import { randomInt } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import { HowdahError, messageOf } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { orIfMissing } from '../../stores/paths/entry.js';
import { openStore, type StorePath } from '../../stores/registry.js';
import { childOf } from '../../stores/uri.js';
import { createOnce, readWhole } from './log-files.js';

/** `stamp` is the time of the file's last change, or on an object store its ETag. */
export type SourceFile = [uri: string, size: number, stamp: number | string];

interface Segment {
  format: 1;
  /** The number of the segment that has the files before these. */
  previous?: number;
  files: SourceFile[];
}

/** The names that a vacuum leaves alone start with `_`. */
const FOLDER = '_ingested';

/** A chain of files that never change. A commit holds only the number of the newest. */
export class Ledger {
  /** From the newest. */
  readonly #segments: (Segment & { number: number })[] = [];

  private constructor(
    readonly location: string,
    readonly io: IoContext,
  ) {}

  static async open(location: string, head: number | undefined, io: IoContext): Promise<Ledger> {
    const ledger = new Ledger(location, io);
    for (let number = head; number !== undefined; number = ledger.#segments.at(-1)?.previous) {
      ledger.#segments.push({ ...(await ledger.#read(number)), number });
    }
    return ledger;
  }

  /** By URI. */
  files(): Map<string, SourceFile> {
    return new Map(this.#segments.flatMap(({ files }) => files.map((file) => [file[0], file] as const)));
  }

  /** Writes a segment that no commit names yet, and gives its number. */
  async extend(added: SourceFile[]): Promise<number> {
    // Each segment is over twice as long as the next, so the chain stays short and a file is seldom written again.
    let files = added;
    let at = 0;
    for (; at < this.#segments.length && this.#segments[at].files.length <= 2 * files.length; at++) {
      files = [...this.#segments[at].files, ...files];
    }
    const bytes = gzipSync(
      JSON.stringify({ format: 1, previous: this.#segments[at]?.number, files } satisfies Segment),
    );
    for (;;) {
      const number = Math.max(Date.now() * 1000, this.#segments[0]?.number ?? 0) + randomInt(1, 1000);
      if (await createOnce(await this.#fileOf(number), bytes)) return number;
    }
  }

  #fileOf(number: number): Promise<StorePath> {
    return openStore(childOf(this.location, FOLDER, `${number}.json.gz`), this.io.conf);
  }

  async #read(number: number): Promise<Segment> {
    const file = await this.#fileOf(number);
    const { uri } = file;
    function lost(problem: string): never {
      const advice = 'Restore it, or else the files that it lists would be loaded twice.';
      throw new HowdahError('CORRUPT_DATA', `The table's record of loaded files, ${uri}, ${problem}. ${advice}`, {
        uri,
      });
    }
    const bytes = (await readWhole(file).catch(orIfMissing(undefined))) ?? lost('is missing');
    let segment: Segment;
    try {
      segment = { ...JSON.parse(gunzipSync(bytes).toString()) };
    } catch (error) {
      lost(`is damaged (${messageOf(error)})`);
    }
    const { format, previous, files } = segment;
    if (format > 1) throw new HowdahError('UNSUPPORTED', `${uri} was written by a newer Howdah. Upgrade.`, { uri });
    const isChained = previous === undefined || (Number.isSafeInteger(previous) && previous < number);
    if (!isChained || !Array.isArray(files) || files.some((file) => typeof file?.[0] !== 'string')) lost('is damaged');
    return segment;
  }
}
