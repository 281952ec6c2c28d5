import type { Conf } from '../base/conf/conf.js';

/**
 * A store, such as one HDFS cluster or one S3 bucket. A `path` is absolute, separated by `/` and never
 * percent-encoded. Every failure is a HowdahError that names the URI.
 */
export interface FileSystem {
  /** `undefined` when nothing is there. */
  stat(path: string): Promise<FileStatus | undefined>;
  /** A folder's children, in any order; NOT_FOUND without the folder. A store may leave out names without `prefix`. */
  list(path: string, options?: { prefix?: string }): Promise<FileStatus[]>;
  /** Streams a range. Chunks belong to the caller, unless `transient`. Leaving the loop early frees everything. */
  read(path: string, range?: ReadRange): AsyncIterable<Buffer>;
  /** Makes missing parents. Without `overwrite`, an existing file is ALREADY_EXISTS, at the latest on close. */
  create(path: string, options?: { overwrite?: boolean }): Promise<ByteSink>;
  /** Moves a file or folder into an existing parent. Only `overwrite` replaces a target, and only a file. */
  rename(from: string, to: string, options?: { overwrite?: boolean }): Promise<void>;
  /** False when nothing was there. A folder with children needs `recursive`. */
  delete(path: string, options?: { recursive?: boolean }): Promise<boolean>;
  mkdirs(path: string): Promise<void>;
  /** Where a file's blocks are, for stores that have any. */
  blocks?(path: string): Promise<BlockLocation[]>;
  /** For a store with symbolic links: the path with all of them followed. The path need not exist. */
  realPath?(path: string): Promise<string>;
  /** For a store that caches writes: makes these files, and the names in these folders, survive a power cut. */
  sync?(paths: string[]): Promise<void>;
  /** For a store that lists an open file without its newest bytes: how many bytes of it can be read now. */
  visibleSize?(file: FileStatus): Promise<number>;
  /** For a store with its own users: the folder where relative paths start. */
  home?(): Promise<string>;
  /** Moves a file or folder to the store's trash and gives its path there. Undefined where no trash applies. */
  moveToTrash?(path: string): Promise<string | undefined>;
  /** For a store with permissions: lets those who may use the folder `from` use the folder `to` as well. */
  copyPermissions?(from: string, to: string): Promise<void>;
  /** For an object store: every object below a folder, at any depth. The path of a folder's marker ends in `/`. */
  listObjects?(path: string): Promise<FileStatus[]>;
  /** For an object store: deletes exactly these objects, in few requests. */
  deleteObjects?(paths: string[]): Promise<void>;
  /** For an object store, where a rename is a copy. A file there must appear only when its sink closes. */
  uploads?: Uploads;
}

/** Files that one process sends and another makes visible. Saves use these in place of renames. */
export interface Uploads {
  /**
   * Closing the sink stores every byte, but the file does not appear. `receipt` is then ready. A store that has
   * `listsByFolder` awaits `onBegin` before it sends any byte.
   */
  start(path: string, onBegin?: (upload: Upload) => Promise<void>): Promise<ByteSink & { receipt(): Upload }>;
  /** Makes the file appear, all at once. Harmless to repeat. Without `overwrite`, another file is ALREADY_EXISTS. */
  complete(upload: Upload, options?: { overwrite?: boolean }): Promise<void>;
  /** Whether the file at the upload's path is this upload. */
  isComplete(upload: Upload): Promise<boolean>;
  /** Whether the upload can still be completed, if the server will say. Otherwise `list` is asked. */
  isOpen?(upload: Upload): Promise<boolean | undefined>;
  /** Does nothing to an upload that has been completed or aborted. */
  abort(upload: Upload): Promise<void>;
  /** The open uploads, by anybody, at or below a path. They can only be aborted. */
  list(path: string): Promise<(Upload & { started: number })[]>;
  /** False if `list` finds an upload only by its own path. It may start and abort an upload in `folder` to find out. */
  listsByFolder?(folder: string): Promise<boolean>;
}

/** Plain data. A store adds what it needs to complete the upload. */
export interface Upload {
  path: string;
  id: string;
}

export interface FileStatus {
  path: string;
  type: 'file' | 'directory';
  size: number;
  blockSize: number;
  /** Milliseconds since 1970. */
  modified: number;
  /** Changes when the content does, such as an ETag. */
  version?: string;
  /** Set for what is no ordinary file and cannot be read, and says what it is, such as "a pipe". */
  special?: string;
}

export interface ReadRange {
  start?: number;
  /** Exclusive. The end of the file when it is left out or beyond it. */
  end?: number;
  /** From `stat` or `list`: the read fails with CONFLICT if the file has changed since. A store may allow growth. */
  version?: string;
  /** The caller is done with each chunk when it asks for the next, so a store may reuse the memory. */
  transient?: boolean;
}

export interface BlockLocation {
  offset: number;
  length: number;
  hosts: string[];
}

/** Where bytes go. Exactly one of `close` and `abort` ends it, and wrappers pass both on. */
export interface ByteSink {
  /** @internal It is done with a chunk when `write` resolves, so the caller may use that memory again. */
  readonly keepsNothing?: boolean;
  /** Resolves when more may be written. The sink may keep the chunk, so the caller must not change it. */
  write(chunk: Uint8Array): Promise<void>;
  /** Resolves only when every byte is stored. */
  close(): Promise<void>;
  /** Discards what was written. Never throws, and may follow a failed `write` or `close`. */
  abort(): Promise<void>;
}

/** Connects to the store at `scheme://authority`. Called once for each conf in each thread; must not keep it alive. */
export type FileSystemFactory = (
  store: { scheme: string; authority: string },
  conf: Conf,
) => FileSystem | Promise<FileSystem>;
