// A catalog says which metadata of a table is current, and swaps it for the next.
import type { IoContext } from '../../base/io-context.js';
import { openStore } from '../../stores/registry.js';
import type { Metadata } from './metadata.js';

/** One version of a table's metadata. */
export interface TableState {
  metadata: Metadata;
  /** The URI of its file. */
  file: string;
  /** The URI of the table's folder. */
  location: string;
  /** Where a file that the table names is now. */
  resolve(path: string): string;
}

/** One table's place in a catalog. */
export interface Catalog {
  /** Undefined if there is no such table. For `write`, it refuses a table that it cannot commit to. */
  load(purpose: 'read' | 'write'): Promise<TableState | undefined>;
  /** The metadata of a new table, with the location and the ids that the catalog gives it. Nothing is stored. */
  stage(wanted: Metadata): Promise<Metadata>;
  /** False if `base` is no longer current, so that `next` never will be. After an error, either may be. */
  commit(base: TableState | undefined, next: Metadata): Promise<boolean>;
}

/** For a table whose files are where its metadata says. */
export async function stateInPlace(metadata: Metadata, file: string, { conf }: IoContext): Promise<TableState> {
  return { metadata, file, location: (await openStore(metadata.location, conf)).uri, resolve: (path) => path };
}
