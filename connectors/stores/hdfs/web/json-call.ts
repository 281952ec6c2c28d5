// The only file that uses private methods of `webhdfs`, which is pinned. webhdfs.test.ts fails when they move.
import webhdfs from 'webhdfs';
import type { Http, Reply, Target } from '../../../net/http.js';

// Left alone, the package drops the status and the exception's class, and takes a 503 page for an answer. With these
// two replaced, its one general call hands back every reply as it came.
const client = webhdfs.createClient({});
client._isError = () => false;
client._isSuccess = () => true;

/** Sends a namenode one of the calls that answer in JSON. */
export function jsonCall(http: Http, method: string, target: Target): Promise<Reply> {
  return new Promise((resolve, reject) => {
    client._sendRequest(method, target.path, { http, target }, (error, reply) =>
      reply ? resolve(reply) : reject(error),
    );
  });
}
