// Hadoop's RpcHeader.proto and its neighbours: what goes around every call.
import { message } from '../../../net/protobuf.js';

export const RequestHeader = message({
  kind: [1, 'uint32'],
  operation: [2, 'uint32'],
  callId: [3, 'sint32'],
  clientId: [4, 'bytes'],
  retryCount: [5, 'sint32'],
});

export const MethodHeader = message({ method: [1, 'string'], protocol: [2, 'string'], version: [3, 'uint32'] });

export const ResponseHeader = message({
  callId: [1, 'int32'],
  status: [2, 'uint32'],
  exception: [4, 'string', 'optional'],
  message: [5, 'string', 'optional'],
});
export const RESPONSE = { success: 0, error: 1 };

export const ConnectionContext = message({
  user: [2, message({ effective: [1, 'string'], real: [2, 'string', 'optional'] }), 'optional'],
  protocol: [3, 'string'],
});

export const SaslOffer = message({
  method: [1, 'string'],
  mechanism: [2, 'string'],
  protocol: [3, 'string', 'optional'],
  serverId: [4, 'string', 'optional'],
  challenge: [5, 'bytes', 'optional'],
});
export const SaslMessage = message({
  state: [2, 'uint32'],
  token: [3, 'bytes', 'optional'],
  offers: [4, SaslOffer, 'repeated'],
});
export const SASL = { success: 0, negotiate: 1, initiate: 2, challenge: 3, response: 4, wrap: 5 };

const PROTOBUF = 2;
const FINAL_PACKET = 0;

export function requestHeader(callId: number, clientId: Buffer = Buffer.alloc(0), retryCount = -1): Buffer {
  return RequestHeader.encodeDelimited({ kind: PROTOBUF, operation: FINAL_PACKET, callId, clientId, retryCount });
}
