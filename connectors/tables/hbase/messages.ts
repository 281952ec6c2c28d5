// The parts of HBase's RPC.proto, Client.proto, HBase.proto, Registry.proto and ZooKeeper.proto that are used here.
import { type Message, malformed, message, type OutputOf } from '../../net/protobuf.js';

export const REGION_NAME = 1;
export const PUT = 2;

export const ConnectionHeader = message({
  userInfo: [1, message({ effectiveUser: [1, 'string'], realUser: [2, 'string', 'optional'] }), 'optional'],
  serviceName: [2, 'string'],
  cellBlockCodecClass: [3, 'string'],
  versionInfo: [
    5,
    message({
      version: [1, 'string'],
      url: [2, 'string'],
      revision: [3, 'string'],
      user: [4, 'string'],
      date: [5, 'string'],
      srcChecksum: [6, 'string'],
    }),
  ],
});

const CellBlockMeta = message({ length: [1, 'uint32'] });

export const RequestHeader = message({
  callId: [1, 'uint32'],
  methodName: [3, 'string'],
  requestParam: [4, 'bool'],
  cellBlockMeta: [5, CellBlockMeta, 'optional'],
  timeout: [7, 'uint32'],
});

const ExceptionResponse = message({
  className: [1, 'string', 'optional'],
  stackTrace: [2, 'string', 'optional'],
  doNotRetry: [5, 'bool', 'optional'],
});

export const ResponseHeader = message({
  callId: [1, 'uint32'],
  exception: [2, ExceptionResponse, 'optional'],
  cellBlockMeta: [3, CellBlockMeta, 'optional'],
});

export interface Method<Request, Reply> {
  service: 'ClientService' | 'ClientMetaService';
  name: string;
  request: Message<Request, unknown>;
  reply: Message<never, Reply>;
}

const method = <Request, Reply>(declared: Method<Request, Reply>) => declared;

const ServerName = message({ host: [1, 'string'], port: [2, 'uint32'] });
const RegionSpecifier = message({ type: [1, 'uint32'], value: [2, 'bytes'] });

export const RegionInfo = message({
  startKey: [3, 'bytes', 'optional'],
  endKey: [4, 'bytes', 'optional'],
  offline: [5, 'bool', 'optional'],
  split: [6, 'bool', 'optional'],
  replicaId: [7, 'int32', 'optional'],
});

export const TableState = message({ state: [1, 'uint32'] });
export const MetaRegionServer = message({ server: [1, ServerName] });

/** HBase stores a message behind four magic bytes. */
export function decodeStored<T>(type: Message<never, T>, bytes: Buffer): T {
  if (bytes.toString('latin1', 0, 4) !== 'PBUF') throw malformed('a stored message lacks its magic bytes');
  return type.decode(bytes.subarray(4));
}

export const GetMetaRegionLocations = method({
  service: 'ClientMetaService',
  name: 'GetMetaRegionLocations',
  request: message({}),
  reply: message({
    locations: [1, message({ region: [1, RegionInfo], server: [2, ServerName, 'optional'] }), 'repeated'],
  }),
});

const ScanSettings = message({
  column: [1, message({ family: [1, 'bytes'], qualifier: [2, 'bytes', 'repeated'] }), 'repeated'],
  startRow: [3, 'bytes'],
  stopRow: [4, 'bytes'],
  cacheBlocks: [8, 'bool'],
  maxResultSize: [10, 'size'],
  includeStartRow: [21, 'bool'],
});

export const Scan = method({
  service: 'ClientService',
  name: 'Scan',
  request: message({
    region: [1, RegionSpecifier, 'optional'],
    scan: [2, ScanSettings, 'optional'],
    scannerId: [3, 'uint64', 'optional'],
    numberOfRows: [4, 'uint32'],
    closeScanner: [5, 'bool', 'optional'],
    nextCallSeq: [6, 'size', 'optional'],
    clientHandlesPartials: [7, 'bool', 'optional'],
    clientHandlesHeartbeats: [8, 'bool', 'optional'],
  }),
  reply: message({
    cellsPerResult: [1, 'uint32', 'repeated'],
    scannerId: [2, 'uint64', 'optional'],
    moreResults: [3, 'bool', 'optional'],
    /** Rows that came inside the message, and not in the cell block that was asked for. */
    results: [5, 'bytes', 'repeated'],
    partialFlagPerResult: [7, 'bool', 'repeated'],
    moreResultsInRegion: [8, 'bool', 'optional'],
  }),
});

const Mutation = message({ row: [1, 'bytes'], mutateType: [2, 'uint32'], associatedCellCount: [8, 'int32'] });
const RegionAction = message({
  region: [1, RegionSpecifier],
  action: [3, message({ index: [1, 'uint32'], mutation: [2, Mutation] }), 'repeated'],
});
const Exception = message({ name: [1, 'string'], value: [2, 'string', 'optional'] });
const RegionActionResult = message({
  resultOrException: [1, message({ exception: [3, Exception, 'optional'] }), 'repeated'],
  exception: [2, Exception, 'optional'],
});

export type RegionOutcome = OutputOf<typeof RegionActionResult>;

export const Multi = method({
  service: 'ClientService',
  name: 'Multi',
  request: message({ regionAction: [1, RegionAction, 'repeated'] }),
  reply: message({ regionActionResult: [1, RegionActionResult, 'repeated'] }),
});
