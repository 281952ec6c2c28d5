import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import { shortHash } from '../../base/short-hash.js';
import { createAtomically } from '../../stores/atomic-file.js';
import type { ByteSink } from '../../stores/file-system.js';
import { openStore } from '../../stores/registry.js';
import { childOf } from '../../stores/uri.js';
import type { FileJob, FileReadOptions } from '../options.js';
import type { FileRange } from './stored-file.js';

/** What the bytes of a file can be to blame for. */
export const DATA_FAULTS = ['BAD_RECORD', 'CORRUPT_DATA', 'LIMIT_EXCEEDED'];

export function checkSkipOptions({ skipBad, badRecordsPath }: FileReadOptions): void {
  if (skipBad !== undefined && skipBad !== 'records' && skipBad !== 'files') {
    throw invalidOption('skipBad', "'records' or 'files'", skipBad);
  }
  if (badRecordsPath !== undefined && !skipBad) {
    throw new HowdahError('INVALID_ARGUMENT', "badRecordsPath needs skipBad: 'records' or 'files'.");
  }
}

/** Counts and saves what one range of a file skips. Every attempt at the range writes the same log file. */
export class BadRecords {
  readonly #range: FileRange;
  readonly #job: FileJob;
  #unsaved = '';
  #sink: ByteSink | undefined;

  constructor(range: FileRange, job: FileJob) {
    this.#range = range;
    this.#job = job;
  }

  get hasUnsaved(): boolean {
    return this.#unsaved !== '';
  }

  skipRecord(error: HowdahError, raw?: string | Uint8Array): void {
    if (!this.#job.options.skipBad || error.code === 'READER_BUG') throw error;
    this.#job.metrics.skippedRecords++;
    const content = raw instanceof Uint8Array ? { base64: Buffer.from(raw).toString('base64') } : { text: raw };
    this.#log('record', error, content);
  }

  skipFile(error: HowdahError): void {
    if (this.#job.options.skipBad !== 'files' || !DATA_FAULTS.includes(error.code)) throw error;
    this.#job.metrics.skippedFiles++;
    this.#job.warn(`Skipped the rest of a file. ${error.message}`);
    this.#log('file', error, {});
  }

  async save(): Promise<void> {
    const { uri, start } = this.#range;
    const { fs, path } = await openStore(this.#job.options.badRecordsPath as string, this.#job.conf);
    this.#sink ??= await createAtomically(fs, childOf(path, `${shortHash(uri)}-${start}.jsonl`), true);
    const lines = Buffer.from(this.#unsaved);
    this.#unsaved = '';
    await this.#sink.write(lines);
  }

  async close(): Promise<void> {
    if (this.hasUnsaved) await this.save();
    await this.#sink?.close();
    this.#sink = undefined;
  }

  async abort(): Promise<void> {
    await this.#sink?.abort();
  }

  #log(skipped: string, { code, message, uri = this.#range.uri, offset, line }: HowdahError, content: object): void {
    if (this.#job.options.badRecordsPath === undefined) return;
    const entry = { file: uri, offset, line, skipped, code, reason: message, ...content };
    this.#unsaved += `${JSON.stringify(entry)}\n`;
  }
}
