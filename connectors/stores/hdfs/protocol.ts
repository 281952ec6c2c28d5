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
  /** The bytes that can be read now, which for an open file are more than `listedSize`. */
  visibleSize(path: string, listedSize: number): Promise<number>;
  read(path: string, range: ReadRange): AsyncIterable<Buffer>;
  /** Starts a file that must not exist yet. */
  create(path: string): Promise<ByteSink>;
  /** Applied once at most, however often it has to be sent. */
  rename(from: string, to: string, overwrite: boolean, options?: { toTrash?: boolean }): Promise<void>;
  delete(path: string, recursive: boolean): Promise<boolean>;
  /** The default mode is what the umask leaves. */
  mkdirs(path: string, mode?: number): Promise<void>;
  setMode(path: string, mode: number): Promise<void>;
  blocks(path: string): Promise<BlockLocation[]>;
  /** The home of the user whom the cluster takes us for. */
  home(): Promise<string>;
  /** Whether the namenode's own settings turn the trash on. */
  hasTrash(): Promise<boolean>;
  /** That user's trash for a path. An encryption zone has its own, as nothing can be moved out of it. */
  trashRootOf(path: string): Promise<string>;
}

export interface Inode extends Pick<FileStatus, 'type' | 'size' | 'blockSize' | 'modified'> {
  /** The namenode's number for it, which a rename keeps. 0 where it has none. */
  id: number;
  /** The permission bits, with the sticky bit. */
  mode?: number;
}

/** The same through either protocol, so that one can finish a read that the other began. */
export const versionOf = ({ id, size, modified }: Inode): string => `${id}-${size}-${modified}`;

/** Checks that `inode` is a file, and still the one that a read was planned for. It may have grown since. */
export function checkReadable(inode: Inode, version = versionOf(inode)): void {
  if (inode.type !== 'file') throw new HowdahError('INVALID_ARGUMENT', 'It is a folder.');
  const [id, size] = version.split('-').map(Number);
  if (versionOf(inode) === version || (id !== 0 && id === inode.id && size <= inode.size)) return;
  throw new HowdahError('CONFLICT', 'It changed during the job. Run the job again.');
}

/** Where a read stops. Only one that goes beyond the listed size has to ask whether the file is open and longer. */
export async function endOfRead({ end = Infinity }: ReadRange, file: Inode, visibleSize: () => Promise<number>) {
  return end <= file.size ? end : Math.min(end, await visibleSize());
}

export const refused = () => new HowdahError('IO_FAILED', 'The namenode refused, and gave no reason.');

/** For `catch`: a missing path gives undefined. */
export const ifMissing = orIfMissing(undefined);
