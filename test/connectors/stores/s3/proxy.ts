import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { s3Conf } from '../../../support/s3.js';
import { listen } from '../../../support/sockets.js';

/**
 * Stands in front of the real server until the test ends. `fault(call)` may answer with `call.reply`, or break
 * `call.response`, and then returns true; `call.pass()` gets the real server's answer. Other calls pass through.
 */
export async function faultyProxy(upstream: string, fault = (_call): unknown => false) {
  const calls = [];

  const server = createServer(async (request, response) => {
    const { method, headers, url } = request;
    const body = await buffer(request).catch(() => undefined);
    if (!body) return;
    const call = {
      method,
      headers,
      query: new URL(url, upstream).searchParams,
      path: url.split('?')[0],
      size: body.length,
      response,
      async pass() {
        const [answer] = await once(forward(upstream, { method, headers, path: url }).end(body), 'response');
        return { status: answer.statusCode, headers: answer.headers, body: await buffer(answer) };
      },
      reply(status: number, body: string | Buffer = '', headers = {}) {
        response.writeHead(status, headers).end(body);
        return true;
      },
    };
    calls.push(call);
    if (await fault(call)) return;
    const answer = await call.pass();
    call.reply(answer.status, answer.body, answer.headers);
  });
  return { calls, conf: s3Conf(`http://${await listen(server)}`) };
}

export const errorXml = (code: string) => `<Error><Code>${code}</Code><Message>Injected.</Message></Error>`;
export const isPart = (call) => call.method === 'PUT' && call.query.has('partNumber');
export const isCompletion = (call) => call.method === 'POST' && call.query.has('uploadId');
export const isListing = (call) => call.query.has('list-type');
export const isDownload = (call) => call.query.get('x-id') === 'GetObject';
