import webhdfs from 'webhdfs';
import { formatAddress } from '../../../net/socket.js';
import type { Http, Reply, Target } from './http.js';

// Left alone, the package drops the status and the exception's class, and takes a 503 page for an answer. With these
// two replaced, its one general call hands back every reply as it came.
const client = webhdfs.createClient({}, { followRedirect: false, proxy: false });
client._isError = () => false;
client._isSuccess = () => true;

/** Sends a namenode one of the calls that answer in JSON. */
export function jsonCall(http: Http, method: string, target: Target): Promise<Reply> {
  const url = `${target.scheme}://${formatAddress(target.address)}${target.path}`;
  const options = { headers: target.headers, agent: http.agent(target.scheme) };
  let request: { abort(): void } | undefined;
  const reply = new Promise<Reply>((resolve, reject) => {
    request = client._sendRequest(method, url, options, (error, response, body) => {
      if (error) reject(error);
      else resolve({ status: response.statusCode ?? 0, headers: response.headers, body });
    });
  });
  return http.wait(reply, target, () => request?.abort());
}
