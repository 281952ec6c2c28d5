// The driver's side of one save to a table, from its first look at the table to its commit.
import { backOff } from '../../base/async/backoff.js';
import { limitsOf } from '../../base/conf/limits.js';
import { asSentence, HowdahError, hasCode, messageOf } from '../../base/errors.js';
import { fitType } from '../../datasets/typed/fit-type.js';
import type { RecordType } from '../../schema/types.js';
import { newColumns } from '../record-type.js';
import { conflict, removedFiles, type Scope, scopeOf } from './conflicts.js';
import type { Change, DataFile, Draft, Intent, LiveFile, Snapshot } from './contract.js';
import { removeFilesOf, syncFiles } from './data-folder.js';
import { type LakeJob, writesToExisting } from './intent.js';
import { layoutOf } from './layout.js';
import { Ledger } from './ledger.js';
import { staysValid } from './schema.js';

const MAX_ATTEMPTS = 200;

/** The steps in which table formats differ. */
interface TableLog {
  load(job: LakeJob): Promise<Snapshot | undefined>;
  draft(job: LakeJob, base: Snapshot | undefined, intent: Intent): Promise<Draft>;
  tryCommit(job: LakeJob, base: Snapshot | undefined, draft: Draft, change: Change<LiveFile>): Promise<boolean>;
}

export class Transaction {
  /** Set by a merge: what it depends on, and the files that hold the rows which it keeps. */
  merged?: { scope: Scope; kept: DataFile[] };
  #mayHaveCommitted = false;

  constructor(
    readonly log: TableLog,
    readonly base: Snapshot | undefined,
    readonly intent: Intent,
    readonly draft: Draft,
    /** An earlier version that the records come from. */
    readonly source?: Snapshot,
  ) {}

  async commit(job: LakeJob, written: DataFile[]): Promise<void> {
    const { operation } = this.intent;
    const { ingestion } = job.options;
    if (operation === 'merge' && !this.merged) {
      throw new HowdahError('UNSUPPORTED', 'mergeOn is a join, which needs a Context. Save an RDD instead.');
    }
    const added = [...written, ...(this.merged?.kept ?? [])];
    const scope = this.merged?.scope ?? scopeOf(operation, added);
    await syncFiles(added, this.draft.dataFolder, job);
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      // Also before the first attempt: the version after a stale one may have been cleaned out of the log.
      const latest = await this.log.load(job);
      if (latest && !writesToExisting(job, latest.location)) return this.abort(job);
      const draft = await this.#draftOn(latest, job);
      const ingested = ingestion && (await this.#record(latest, job));
      const removed = await removedFiles(scope, this.source ?? this.base, latest);
      if (added.length + removed.length === 0 && !draft.redefines && !ingestion) return;
      this.#mayHaveCommitted = true;
      const change = { operation, added, removed, ingested };
      if (await this.log.tryCommit(job, latest, draft, change).catch((error) => this.#unknownOutcome(error))) {
        if (ingestion) ingestion.records = written.reduce((sum, { rows }) => sum + rows, 0);
        return;
      }
      this.#mayHaveCommitted = false;
      await backOff(attempt, 10, 1000);
    }
    throw conflict(this.draft.location, `committed first ${MAX_ATTEMPTS} times`);
  }

  async abort(job: LakeJob): Promise<void> {
    if (!this.#mayHaveCommitted) await removeFilesOf(job, this.draft.dataFolder);
  }

  /** The draft for the newest version, in which the files that have been written must mean the same. */
  async #draftOn(latest: Snapshot | undefined, job: LakeJob): Promise<Draft> {
    const { base, draft: first } = this;
    const { location } = first;
    if (base && latest?.tableId !== base.tableId) throw conflict(location, 'replaced or deleted the table');
    if (!latest || latest.version === base?.version) return first;
    const changed = conflict(location, 'changed its columns or partitioning');
    // A column that this save did not bring, and that is gone, has been dropped or renamed.
    const own = base ? newColumns(base.type, first.type) : undefined;
    const lacking = newColumns(latest.type, first.type);
    if (lacking.some((name) => (own ? !own.includes(name) : !job.options.mergeSchema))) throw changed;
    let type: RecordType;
    try {
      type = fitType(latest.type, first.type, {
        target: location,
        mayWiden: true,
        limits: limitsOf(job.conf),
      }) as RecordType;
    } catch (error) {
      throw hasCode(error, 'TYPE_MISMATCH') ? changed : error;
    }
    const draft = await this.log.draft(job, latest, {
      ...this.intent,
      type: job.options.mergeSchema ? type : latest.type,
    });
    const [before, after] = [first, draft].map((each) => JSON.stringify(layoutOf(each).partitioning));
    if (before !== after || draft.location !== location || !staysValid(first.fileType, draft.fileType)) throw changed;
    return draft;
  }

  /** Adds the ingested files to those that this version has had. */
  async #record(latest: Snapshot | undefined, job: LakeJob): Promise<number> {
    const { location } = this.draft;
    const { ingestion = { files: [] } } = job.options;
    const ledger = await Ledger.open(location, latest?.ingested, job);
    const loaded = ledger.files();
    ingestion.isOvertaken = ingestion.files.some(([uri]) => loaded.has(uri));
    if (ingestion.isOvertaken) throw conflict(location, 'loaded some of the same files');
    return ledger.extend(ingestion.files);
  }

  #unknownOutcome(error: unknown): never {
    const { location: uri } = this.draft;
    const problem = `The commit to ${uri} failed, or its answer was lost: ${asSentence(messageOf(error))}`;
    const advice = "Its data files are kept. Look at the table's history before you save again.";
    const code = error instanceof HowdahError ? error.code : 'IO_FAILED';
    throw new HowdahError(code, `${problem} ${advice}`, { uri, cause: error });
  }
}
