import { RecordSpool } from '../../base/bytes/record-spool.js';
import type { Share } from '../../codecs/files.js';
import type { Terminator } from './terminators.js';

/** The records of a run are one batch, which should be garbage before the young generation fills. */
const RUN_SIZE = 64 * 1024;
/** The last run of a chunk aims this far short of its end, to leave only a few records to step through. */
const TAIL_SIZE = 512;
const NOTHING: Buffer = Buffer.alloc(0);

/** Whole records, with their terminators. */
export interface Run {
  /** Absent for a record that is over the limit. */
  bytes?: Buffer;
  position: number;
}

/**
 * Cuts a share's chunks into runs of the records that it owns, by Hadoop's rule: a share that is not the first drops
 * everything through its first terminator, and each reads the records that start up to and at its end. Only a record
 * that straddles chunks is copied, so a run is valid only as long as its chunk.
 */
export class RunCutter {
  /** Set once the last record that the share owns is out. */
  done = false;
  /** The start of a record whose end has not come yet. */
  readonly #held = new RecordSpool<Buffer>();
  /** What follows the held bytes and could be the start of a terminator. It is searched again with the next chunk. */
  #undecided = NOTHING;
  /** The position of the undecided bytes. */
  #position: number;
  #dropping: boolean;
  #lead: number;
  readonly #share: Share;
  readonly #terminator: Terminator;
  readonly #limit: number;

  /** `lead` is the number of bytes before the share's first record, where that is known. */
  constructor(share: Share, terminator: Terminator, limit: number, lead: number | undefined) {
    this.#limit = limit;
    this.#share = share;
    this.#terminator = terminator;
    this.#position = share.start;
    this.#dropping = lead === undefined;
    this.#lead = lead ?? 0;
  }

  cut(chunk: Buffer): Run[] {
    if (this.#lead > 0) return this.#cutAfterLead(chunk);
    const terminator = this.#terminator;
    const bytes = this.#undecided.length > 0 ? Buffer.concat([this.#undecided, chunk]) : chunk;
    const lastStart = this.#share.end + terminator.reach - this.#position;
    const runs: Run[] = [];
    let at = 0;
    while (!this.done) {
      const isOpen = this.#dropping || this.#held.length > 0;
      const target = Math.max(at, Math.min(at + RUN_SIZE, bytes.length - TAIL_SIZE, lastStart));
      const end = isOpen ? terminator.next(bytes, at) : this.#endOfRun(bytes, at, target, lastStart);
      if (end < 0) break;
      if (!this.#dropping) runs.push(this.#close(bytes.subarray(at, end), this.#position + at));
      this.#dropping = false;
      this.done = end > lastStart;
      at = end;
    }
    if (!this.done) this.#hold(bytes, at, lastStart);
    if (this.#held.length > this.#limit) {
      runs.push(this.#close(NOTHING, this.#position));
      this.#dropping = true;
    }
    return runs;
  }

  /** The record that the end of the file ends, if there is one. */
  finish(): Run[] {
    const isOpen = !this.done && !this.#dropping && this.#held.length + this.#undecided.length > 0;
    return isOpen ? [this.#close(this.#undecided, this.#position)] : [];
  }

  #cutAfterLead(chunk: Buffer): Run[] {
    const count = Math.min(this.#lead, chunk.length);
    this.#lead -= count;
    this.#position += count;
    return count < chunk.length ? this.cut(chunk.subarray(count)) : [];
  }

  #endOfRun(bytes: Buffer, from: number, target: number, lastStart: number): number {
    const terminator = this.#terminator;
    let end = terminator.next(bytes, from, target);
    if (end >= 0 && end < bytes.length - TAIL_SIZE) return end;
    // Near the end of the chunk, take every whole record that is left.
    while (end <= Math.max(lastStart, 0)) {
      const further = terminator.next(bytes, Math.max(end, from));
      if (further < 0) break;
      end = further;
    }
    return end;
  }

  #hold(bytes: Buffer, from: number, lastStart: number): void {
    const decided = Math.max(from, bytes.length - this.#terminator.undecided(bytes));
    // A share that lies inside one long record need not read on to its end.
    if (this.#dropping) this.done = decided > lastStart;
    else if (decided > from) this.#held.add(Buffer.from(bytes.subarray(from, decided)));
    this.#undecided = decided < bytes.length ? Buffer.from(bytes.subarray(decided)) : NOTHING;
    this.#position += decided;
  }

  /** The run of the held bytes and then `last`, which is at `position`. A record over the limit is never copied. */
  #close(last: Buffer, position: number): Run {
    const heldBytes = this.#held.length;
    if (heldBytes === 0) return { bytes: last, position };
    const fits = heldBytes + this.#terminator.contentLength(last) <= this.#limit;
    if (!fits) this.#held.clear();
    return { bytes: fits ? Buffer.concat([...this.#held.take(), last]) : undefined, position: position - heldBytes };
  }
}
