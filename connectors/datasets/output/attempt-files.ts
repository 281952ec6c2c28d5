import { HowdahError } from '../../base/errors.js';
import type { IoMetrics } from '../../base/io-context.js';
import type { ByteSink } from '../../stores/file-system.js';
import type { StagedSink } from '../commit/committer.js';
import type { StagedFile } from '../commit/journal.js';
import type { Save } from '../commit/save.js';
import type { RecordWriter, TaskAttempt } from '../format.js';
import { writeColumnsTo } from './drain.js';

/** The files that one attempt at a task stages. */
export class AttemptFiles {
  readonly #save: Save;
  readonly #metrics: IoMetrics;
  readonly #id: string;
  readonly #sinks: StagedSink[] = [];
  readonly #closed = new Set<StagedSink>();
  #count = 0;

  constructor(save: Save, { partition, attempt }: TaskAttempt, metrics: IoMetrics) {
    this.#save = save;
    this.#metrics = metrics;
    // An engine may give a recomputed task an attempt number that it has used before.
    this.#id = `${partition}-${attempt}-${Math.random().toString(36).slice(2, 10)}`;
  }

  /** `name` is the file's path below the target. */
  async create(name: string): Promise<ByteSink> {
    const sink = await this.#save.stage(`${this.#id}-${this.#count++}`, name);
    this.#sinks.push(sink);
    return {
      keepsNothing: sink.keepsNothing,
      write: (chunk) => {
        this.#metrics.bytesWritten += chunk.length;
        return sink.write(chunk);
      },
      close: async () => {
        await sink.close();
        this.#closed.add(sink);
      },
      abort: () => sink.abort(),
    };
  }

  /** Wraps a writer of these files: its receipt lists them, and its failure discards them. */
  async writeWith<T>(create: () => Promise<RecordWriter<T, void>>): Promise<RecordWriter<T, StagedFile[]>> {
    const writer = await create().catch(async (error) => {
      await this.#discard();
      throw error;
    });
    return {
      write: (batch) => writer.write(batch),
      writeColumns: (batch) => writeColumnsTo(writer, batch),
      close: async () => {
        await writer.close();
        if (this.#closed.size < this.#sinks.length) {
          throw new HowdahError('IO_FAILED', "The format's writer left a file open. It must close each of its sinks.");
        }
        return this.#sinks.map((sink) => sink.staged());
      },
      abort: async () => {
        try {
          await writer.abort?.();
        } catch {
          // The failure that led here is the one to report.
        }
        await this.#discard();
      },
    };
  }

  async #discard(): Promise<void> {
    await Promise.all(this.#sinks.map((sink) => sink.abort()));
  }
}
