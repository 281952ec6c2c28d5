// Stands in for the abandoned `request` package, which `webhdfs` sends its calls through. The build makes the alias.
import type { Http, Reply, Target } from '../../../net/http.js';

/** A server with no batched listings sends a whole folder at once. No longer text fits in a string. */
const MAX_REPLY_LENGTH = 500 * 1024 * 1024;

export interface RequestOptions {
  method: string;
  http: Http;
  /** Takes the place of `url`, whose parsing would encode some names a second time. */
  target: Target;
}

export type RequestCallback = (error: Error | null, reply?: Reply, body?: unknown) => void;

export function request({ method, http, target }: RequestOptions, done: RequestCallback): void {
  http
    .start(method, target)
    .reply(MAX_REPLY_LENGTH)
    .then((reply) => done(null, reply, reply.body), done);
}
