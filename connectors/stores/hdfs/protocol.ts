import { HowdahError } from '../../base/errors.js';
import type { BlockLocation, ByteSink, FileStatus, ReadRange } from '../file-system.js';
import { orIfMissing } from '../paths/entry.js';

/** What the two ways of reaching HDFS each supply. A missing path is NOT_FOUND, and errors need not name the path. */
export interface Protocol {
  /** Whether a file that is being written can be told from a finished one, and from another client's. */
  readonly createsInPlace: boolean;
  stat(path: string): Promise<Inode>;
  /** The children that follow the name `after`. A file lists itself, with an empty name. */
  listPage(path: string, after: string): Promise<{ children: (Inode & { name: string })[]; more: boolean }>;
  read(path: string, range: ReadRange): AsyncIterable<Buffer>;
  /** Starts a file that must not exist yet. */
  create(path: string): Promise<ByteSink>;
  /** Applied once at most, however often it has to be sent. */
  rename(from: string, to: string, overwrite: boolean): Promise<void>;
  delete(path: string, recursive: boolean): Promise<boolean>;
  mkdirs(path: string): Promise<void>;
  blocks(path: string): Promise<BlockLocation[]>;
}

export interface Inode extends Pick<FileStatus, 'type' | 'size' | 'blockSize' | 'modified'> {
  /** The namenode's number for it, which a rename keeps. */
  id: number;
}

/** The same through either protocol, so that one can finish a read that the other began. */
export const versionOf = ({ id, size, modified }: Inode): string => `${id}-${size}-${modified}`;

/** Checks that `inode` is a file, and still the one that a read was planned for. */
export function checkReadable(inode: Inode, version = versionOf(inode)): void {
  if (inode.type !== 'file') throw new HowdahError('INVALID_ARGUMENT', 'It is a folder.');
  if (versionOf(inode) !== version) throw new HowdahError('CONFLICT', 'It changed during the job. Run the job again.');
}

export const refused = () => new HowdahError('IO_FAILED', 'The namenode refused, and gave no reason.');

/** For `catch`: a missing path gives undefined. */
export const ifMissing = orIfMissing(undefined);
