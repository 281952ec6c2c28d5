import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import { expect, test } from 'vitest';
import { answer, fileStatus, mockWeb } from './mock-web.js';
import { client } from './support.js';

test('the private methods of `webhdfs` that json-call.ts uses are where they were', () => {
  const source = readFileSync(createRequire(import.meta.url).resolve('webhdfs'), 'utf8');
  const [required, sent, seen] = [[], [], []];
  const reply = { statusCode: 404 };
  const request = (options, done) => sent.push(options) && done(null, reply, 'body');
  const module = { exports: undefined };
  const require = (name) => required.push(name) && { request, extend: Object.assign }[name];
  compileFunction(source, ['module', 'require'])(module, require);
  expect(required.sort()).toEqual(['buffer-stream-reader', 'extend', 'querystring', 'request', 'url', 'util']);

  const bare = module.exports.createClient({});
  Object.assign(bare, { _isError: () => false, _isSuccess: () => true });
  bare._sendRequest('PUT', '/url', { target: 'ours' }, (...results) => seen.push(...results));
  expect(sent).toMatchObject([{ method: 'PUT', target: 'ours' }]);
  expect(seen).toEqual([null, reply, 'body']);
});

test('a listing is not held to the length of an error page', async () => {
  const web = await mockWeb(new Map([['/in', '']]));
  const FileStatus = Array.from({ length: 3000 }, (_, index) => fileStatus(1, `é-${index}`));
  web.namenode.intercept = ({ op }, response) =>
    op === 'LISTSTATUS' && answer(response, 200, { FileStatuses: { FileStatus } });
  const listed = await (await client(web.uri)).list('/in');
  expect(listed.map(({ path }) => path)).toEqual(FileStatus.map(({ pathSuffix }) => `/in/${pathSuffix}`));
});
