import type { LakeReadOptions, LakeWriteOptions } from '../lake/options.js';

export interface IcebergReadOptions extends LakeReadOptions {
  /** A REST catalog's URL or a metastore's `thrift://` URI. The table is then given by its name, such as `db.orders`. */
  catalog?: string;
  /** Read this snapshot, given by its id or by the name of a branch or tag. */
  snapshot?: bigint | number | string;
}

export interface IcebergWriteOptions extends LakeWriteOptions {
  /** A REST catalog's URL or a metastore's `thrift://` URI. The table is then given by its name, such as `db.orders`. */
  catalog?: string;
}
