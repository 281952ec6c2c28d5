import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { listen } from '../../../support/sockets.js';

export const answer = (response, status, body?, headers?) =>
  response.writeHead(status, headers).end(body === undefined ? undefined : JSON.stringify(body));

export const refuse = (response, status, exception, message = exception) =>
  answer(response, status, { RemoteException: { exception, message } });

export const fileStatus = (length = 0, pathSuffix = '') => ({
  type: 'FILE',
  length,
  pathSuffix,
  blockSize: 2 ** 27,
  modificationTime: 1,
  fileId: 9,
});

/** A web server that notes each request and gives it to its `intercept`, and then to `handle` if that returns nothing. */
async function server(base, handle) {
  const self = { address: '', requests: [], intercept: undefined };
  self.address = await listen(
    createServer(async (request, response) => {
      const url = new URL(request.url, 'http://mock');
      const call = {
        ...Object.fromEntries(url.searchParams),
        url: request.url,
        headers: request.headers,
        path: decodeURIComponent(url.pathname.slice(base.length)),
      };
      self.requests.push(call);
      if (!url.pathname.startsWith(base)) return response.writeHead(404).end('<html>');
      if (!(await self.intercept?.(call, response, request))) await handle(call, response, request);
    }),
  );
  return self;
}

/**
 * A namenode and a datanode over a map of files, for injecting faults. With `gateway`, it is one server that behaves
 * as HttpFS does: it serves the bytes itself, and ignores the options of a rename.
 */
export async function mockWeb(files = new Map(), { base = '/webhdfs/v1', gateway = false } = {}) {
  async function transfer({ op, path, offset, length = Infinity }, response, request) {
    if (op === 'OPEN') return response.end(files.get(path).subarray(Number(offset), Number(offset) + Number(length)));
    const content = await buffer(request).catch(() => undefined);
    if (content) files.set(path, content);
    answer(response, 201);
  }

  const ids = new Map();
  const datanode = await server(base, transfer);
  const namenode = await server(base, (call, response, request) => {
    const { op, path, destination } = call;
    if (gateway && (op === 'OPEN' || call.data)) return transfer(call, response, request);
    if (op === 'OPEN' || op === 'CREATE') {
      const location = `http://${web.redirectTo}${call.url}${gateway ? '&data=true' : ''}`;
      return answer(response, 307, undefined, { location });
    }
    if (op === 'DELETE') return answer(response, 200, { boolean: files.delete(path) });
    if (op === 'GETFILESTATUS' && path === '/')
      return answer(response, 200, { FileStatus: { ...fileStatus(), type: 'DIRECTORY' } });
    if (!files.has(path)) return refuse(response, 404, 'FileNotFoundException');
    const content = files.get(path);
    // As on a namenode, a file that replaces another has a new id.
    if (!ids.has(content)) ids.set(content, ids.size + 1);
    if (op === 'GETFILESTATUS')
      return answer(response, 200, { FileStatus: { ...fileStatus(content.length), fileId: ids.get(content) } });
    if (op === 'GET_BLOCK_LOCATIONS' && call.offset && !gateway)
      return answer(response, 200, { LocatedBlocks: { fileLength: content.length, isUnderConstruction: false } });
    if (op !== 'RENAME') return refuse(response, 400, 'IllegalArgumentException', `No enum constant Op.${op}`);
    if (gateway && files.has(destination)) return answer(response, 200, { boolean: false });
    files.set(destination, files.get(path)).delete(path);
    return answer(response, 200, gateway ? { boolean: true } : undefined);
  });
  const web = {
    files,
    namenode,
    datanode,
    uri: `webhdfs://${namenode.address}`,
    redirectTo: (gateway ? namenode : datanode).address,
  };
  return web;
}
