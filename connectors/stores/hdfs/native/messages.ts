// The fields that this client uses of Hadoop's hdfs.proto and ClientNamenodeProtocol.proto.
import { message, type OutputOf } from '../../../net/protobuf.js';
import { Token } from '../tokens.js';

const Empty = message({});
const Permission = message({ mode: [1, 'uint32'] });
const Outcome = message({ result: [1, 'bool'] });

export const Block = message({
  poolId: [1, 'string'],
  blockId: [2, 'uint64'],
  generationStamp: [3, 'uint64'],
  numBytes: [4, 'size', 'optional'],
});
export type Block = OutputOf<typeof Block>;

const DatanodeId = message({
  ipAddr: [1, 'string'],
  hostName: [2, 'string'],
  uuid: [3, 'string'],
  xferPort: [4, 'uint32'],
  infoPort: [5, 'uint32'],
  ipcPort: [6, 'uint32'],
  infoSecurePort: [7, 'uint32', 'optional'],
});
/** The namenode needs the rack back when a node is to be left out. */
export const Datanode = message({ id: [1, DatanodeId], rack: [8, 'string', 'optional'] });
export type Datanode = OutputOf<typeof Datanode>;

const LocatedBlock = message({
  block: [1, Block],
  /** -1 for a block that is being written. */
  offset: [2, 'int64'],
  nodes: [3, Datanode, 'repeated'],
  corrupt: [4, 'bool'],
  token: [5, Token],
  storageTypes: [7, 'uint32', 'repeated'],
  storageIds: [8, 'string', 'repeated'],
  /** In an erasure-coded group: which of its blocks each node has, and the token for that block. */
  indices: [9, 'bytes', 'optional'],
  tokens: [10, Token, 'repeated'],
});
export type LocatedBlock = OutputOf<typeof LocatedBlock>;

const CodingPolicy = message({
  name: [1, 'string', 'optional'],
  schema: [2, message({ dataUnits: [2, 'uint32'] }), 'optional'],
  cellSize: [3, 'uint32', 'optional'],
  id: [4, 'uint32'],
});
export type CodingPolicy = OutputOf<typeof CodingPolicy>;

const LocatedBlocks = message({
  /** Leaves out an unfinished block. */
  size: [1, 'size', 'optional'],
  blocks: [2, LocatedBlock, 'repeated'],
  isOpen: [3, 'bool', 'optional'],
  lastBlock: [4, LocatedBlock, 'optional'],
  isLastBlockComplete: [5, 'bool', 'optional'],
  encryption: [6, Empty, 'optional'],
  codingPolicy: [7, CodingPolicy, 'optional'],
});
export type LocatedBlocks = OutputOf<typeof LocatedBlocks>;

export const DIRECTORY = 1;
const Status = message({
  type: [1, 'uint32'],
  name: [2, 'string'],
  size: [3, 'size'],
  permission: [4, Permission, 'optional'],
  modified: [7, 'size'],
  blockSize: [11, 'size', 'optional'],
  /** -1 for `.snapshot`. */
  fileId: [13, 'int64', 'optional'],
  encryption: [15, Empty, 'optional'],
  codingPolicy: [17, CodingPolicy, 'optional'],
});
export type Status = OutputOf<typeof Status>;

const ServerDefaults = message({
  blockSize: [1, 'size'],
  bytesPerChecksum: [2, 'uint32'],
  replication: [4, 'uint32'],
  encryptDataTransfer: [6, 'bool', 'optional'],
  trashMinutes: [7, 'int64', 'optional'],
  checksumType: [8, 'uint32', 'optional'],
});
export type ServerDefaults = OutputOf<typeof ServerDefaults>;

const EncryptionKey = message({ keyId: [1, 'int32'], poolId: [2, 'string'], nonce: [3, 'bytes'], key: [4, 'bytes'] });
export type EncryptionKey = OutputOf<typeof EncryptionKey>;

const src = [1, 'string'] as const;
const Listing = message({ children: [1, Status, 'repeated'], remaining: [2, 'uint32'] });
const MaybeStatus = message({ status: [1, Status, 'optional'] });
const Located = message({ located: [1, LocatedBlock] });

/** The namenode's methods, each with its request and its response. */
export const METHODS = {
  getServerDefaults: [Empty, message({ defaults: [1, ServerDefaults] })],
  getDataEncryptionKey: [Empty, message({ key: [1, EncryptionKey, 'optional'] })],
  getFileInfo: [message({ src }), MaybeStatus],
  getListing: [
    message({ src, startAfter: [2, 'string'], needLocation: [3, 'bool'] }),
    message({ listing: [1, Listing, 'optional'] }),
  ],
  getBlockLocations: [
    message({ src, offset: [2, 'size'], length: [3, 'size'] }),
    message({ locations: [1, LocatedBlocks, 'optional'] }),
  ],
  reportBadBlocks: [message({ blocks: [1, LocatedBlock, 'repeated'] }), Empty],
  mkdirs: [message({ src, masked: [2, Permission], createParent: [3, 'bool'], unmasked: [4, Permission] }), Outcome],
  rename2: [message({ src, dst: [2, 'string'], overwrite: [3, 'bool'], toTrash: [4, 'bool', 'optional'] }), Empty],
  setPermission: [message({ src, permission: [2, Permission] }), Empty],
  getEZForPath: [message({ src }), message({ zone: [1, message({ path: [2, 'string'] }), 'optional'] })],
  delete: [message({ src, recursive: [2, 'bool'] }), Outcome],
  create: [
    message({
      src,
      masked: [2, Permission],
      clientName: [3, 'string'],
      flags: [4, 'uint32'],
      createParent: [5, 'bool'],
      replication: [6, 'uint32'],
      blockSize: [7, 'size'],
      unmasked: [9, Permission],
    }),
    message({ status: [1, Status] }),
  ],
  addBlock: [
    message({
      src,
      clientName: [2, 'string'],
      previous: [3, Block, 'optional'],
      excluded: [4, Datanode, 'repeated'],
      fileId: [5, 'size'],
    }),
    Located,
  ],
  abandonBlock: [
    message({ block: [1, Block], src: [2, 'string'], clientName: [3, 'string'], fileId: [4, 'size'] }),
    Empty,
  ],
  updateBlockForPipeline: [message({ block: [1, Block], clientName: [2, 'string'] }), Located],
  updatePipeline: [
    message({
      clientName: [1, 'string'],
      oldBlock: [2, Block],
      newBlock: [3, Block],
      nodes: [4, DatanodeId, 'repeated'],
      storageIds: [5, 'string', 'repeated'],
    }),
    Empty,
  ],
  complete: [message({ src, clientName: [2, 'string'], last: [3, Block, 'optional'], fileId: [4, 'size'] }), Outcome],
  renewLease: [message({ clientName: [1, 'string'] }), Empty],
} as const;
