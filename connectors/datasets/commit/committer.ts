import { HowdahError } from '../../base/errors.js';
import type { ByteSink, Upload } from '../../stores/file-system.js';
import type { SaveMode } from '../format.js';

/** A file that an attempt has written and nobody can see yet. Plain data. */
export interface StagedFile {
  /** Its path below the target once published; empty when the target is the file. */
  name: string;
  /** Its name in the save's staging folder, or its upload. */
  source: string | Upload;
}

export interface StagedSink extends ByteSink {
  /** Ready once the sink has closed. */
  staged(): StagedFile;
}

/** What a commit into a folder is about to do. Stored first, so that anybody can finish or undo it. */
export interface Journal {
  version: 1;
  adds: StagedFile[];
  /** The old children of the target that go. */
  removes: string[];
  /** Whether the target had a `_SUCCESS`. */
  wasFinished: boolean;
}

/** How one kind of store hides files and then shows them. `staging` is the path of one save's own folder. */
export interface Committer {
  /** `id` is unique within the save. */
  stage(staging: string, id: string, name: string): Promise<StagedSink>;
  /** Makes the staged files safe from a power cut. */
  secure(staging: string, files: StagedFile[]): Promise<void>;
  /** Publishes a whole target in one step. ALREADY_EXISTS if there is one, unless `mode` is `overwrite`. */
  publishWhole(staging: string, files: StagedFile[], mode: SaveMode): Promise<void>;
  /** Carries out a journal, with `_SUCCESS` removed first and written last. */
  publish(staging: string, journal: Journal): Promise<void>;
  /** After an interrupted `publish`, makes the old data or the new whole. True for the new. Harmless to repeat. */
  recover(staging: string, journal: Journal): Promise<boolean>;
}

/** Every folder above the files, parents first. */
export function foldersOf(files: StagedFile[]): string[] {
  const folders = new Set<string>();
  for (const { name } of files) {
    for (let at = name.indexOf('/'); at >= 0; at = name.indexOf('/', at + 1)) folders.add(name.slice(0, at));
  }
  return [...folders];
}

export function clearedAway(staging: string): HowdahError {
  return new HowdahError('CONFLICT', `Something has removed this save's staging folder, ${staging}. Run it again.`);
}
