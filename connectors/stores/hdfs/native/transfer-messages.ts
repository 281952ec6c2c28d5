// The fields that this client uses of Hadoop's datatransfer.proto and ClientDatanodeProtocol.proto.
import { message, type OutputOf } from '../../../net/protobuf.js';
import { Token } from '../tokens.js';
import { Block, Datanode } from './messages.js';

export const STATUS = { success: 0, accessToken: 5, checksumOk: 6 };

const Checksum = message({ type: [1, 'uint32'], chunkSize: [2, 'uint32'] });
export type Checksum = OutputOf<typeof Checksum>;

const OperationHeader = message({
  base: [1, message({ block: [1, Block], token: [2, Token] })],
  clientName: [2, 'string'],
});

export const ReadBlock = message({ header: [1, OperationHeader], offset: [2, 'size'], length: [3, 'size'] });

export const WriteBlock = message({
  header: [1, OperationHeader],
  targets: [2, Datanode, 'repeated'],
  stage: [4, 'uint32'],
  pipelineSize: [5, 'uint32'],
  minBytesReceived: [6, 'size'],
  maxBytesReceived: [7, 'size'],
  generationStamp: [8, 'uint64'],
  checksum: [9, Checksum],
  storageType: [11, 'uint32', 'optional'],
  targetStorageTypes: [12, 'uint32', 'repeated'],
  storageId: [16, 'string', 'optional'],
  targetStorageIds: [17, 'string', 'repeated'],
});

export const OperationResponse = message({
  status: [1, 'uint32'],
  firstBadLink: [2, 'string', 'optional'],
  read: [4, message({ checksum: [1, Checksum], chunkOffset: [2, 'size'] }), 'optional'],
  message: [5, 'string', 'optional'],
});

export const PacketHeader = message({
  offset: [1, 'sfixed64'],
  sequence: [2, 'sfixed64'],
  last: [3, 'bool'],
  dataLength: [4, 'sfixed32'],
});

export const PipelineAck = message({ sequence: [1, 'sint64'], replies: [2, 'uint32', 'repeated'] });
export const ReadStatus = message({ status: [1, 'uint32'] });

const CipherOption = message({
  suite: [1, 'uint32'],
  inKey: [2, 'bytes', 'optional'],
  inIv: [3, 'bytes', 'optional'],
  outKey: [4, 'bytes', 'optional'],
  outIv: [5, 'bytes', 'optional'],
});

export const TransferSasl = message({
  status: [1, 'uint32'],
  payload: [2, 'bytes', 'optional'],
  message: [3, 'string', 'optional'],
  ciphers: [4, CipherOption, 'repeated'],
});

export const VisibleLengthRequest = message({ block: [1, Block] });
export const VisibleLength = message({ length: [1, 'size'] });
