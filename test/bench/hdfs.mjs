// hdfs.mjs [SCALE]: one file on a loopback HDFS with one datanode, 1 GiB at scale 1. Whole commands against
// `hadoop fs`, and WebHDFS in this process against a bare ranged download.

import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir, userInfo } from 'node:os';
import { loadConf, openStore } from 'howdah/connectors';
import { startService } from '../services/start.mjs';
import { here } from './input.mjs';
import { measure } from './measure.mjs';

const MiB = 2 ** 20;
const BLOCK = 128 * MiB;
const LISTED = 20;
const RUNS = Number(process.env.RUNS ?? 3);
const size = Math.ceil(1024 * Number(process.argv[2] ?? 1)) * MiB;

const folder = mkdtempSync(`${tmpdir()}/howdah-bench-`);
const flags = ['--datanodes', '1', '--block-size', String(BLOCK)];
const cluster = await startService('hdfs', ...flags);
process.env.HADOOP_CONF_DIR = cluster.confDir;
const { fs } = await openStore(`${cluster.hdfs}/`, loadConf());
const { fs: web } = await openStore(`${cluster.webhdfs[0]}/`, loadConf());

const run = async (file, args) => (await measure([file, ...args])).output;
const howdah = (...args) => run(process.execPath, [here('../../dist/cli.js'), ...args, '--quiet']);
const hadoop = (...args) => run(here('../services/hdfs/fs'), args);

async function digest(chunks) {
  const hash = createHash('sha1');
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest('hex');
}

/** Reads the file a block at a time. The first byte of each MiB checks the order at no cost. */
async function sample(readRange) {
  const firsts = [];
  let total = 0;
  for (let start = 0; start < size; start += BLOCK) {
    for await (const chunk of await readRange(start, Math.min(start + BLOCK, size))) {
      for (let at = (MiB - (total % MiB)) % MiB; at < chunk.length; at += MiB) firsts.push(chunk[at]);
      total += chunk.length;
    }
  }
  return { total, firsts };
}

async function bareRange(start, end) {
  const response = async (url) => (await once(get(url), 'response'))[0];
  const query = `op=OPEN&user.name=${userInfo().username}&offset=${start}&length=${end - start}`;
  const redirect = await response(`${cluster.webhdfs[0].replace('webhdfs', 'http')}/webhdfs/v1/data?${query}`);
  return response(redirect.resume().headers.location);
}

/** The best time of each side, run in turns. `check` sees every result, off the clock. */
async function compare(task, target, ours, [peerName, peer], check, runs = RUNS) {
  const best = [Infinity, Infinity];
  for (let turn = 0; turn < 2 * runs; turn++) {
    const started = performance.now();
    const result = await (turn % 2 ? peer : ours)();
    best[turn % 2] = Math.min(best[turn % 2], (performance.now() - started) / 1000);
    await check(result);
  }
  const [seconds, peerSeconds, ratio] = [...best, best[1] / best[0]].map((value) => Number(value.toFixed(2)));
  return { task, 'ours (s)': seconds, peer: peerName, 'peer (s)': peerSeconds, 'times as fast': ratio, target };
}

try {
  const [source, copy] = [`${folder}/data`, `${folder}/copy`];
  const expected = { total: size, firsts: [] };
  for (let at = 0; at < size; at += MiB) {
    const piece = randomBytes(MiB);
    expected.firsts.push(piece[0]);
    appendFileSync(source, piece);
  }
  const sha1 = await digest(createReadStream(source));
  await hadoop('-put', source, '/data');
  for (let i = 0; i < LISTED; i++) await (await fs.create(`/folder/file-${i}`)).close();

  async function checkWritten() {
    assert.equal(await digest(web.read('/copy')), sha1);
    await fs.delete('/copy');
  }
  async function checkRead() {
    assert.equal(await digest(createReadStream(copy)), sha1);
    rmSync(copy);
  }
  const checkListed = (text) => assert.equal(text.match(/file-\d+/g).length, LISTED);
  const checkSample = (result) => assert.deepEqual(result, expected);
  const { version } = await web.stat('/data');

  const write = () => howdah('cp', `file://${source}`, `${cluster.hdfs}/copy`);
  const read = () => howdah('cp', `${cluster.hdfs}/data`, `file://${copy}`);
  const list = () => howdah('ls', `${cluster.hdfs}/folder`);
  const download = () => sample((start, end) => web.read('/data', { start, end, version }));
  const fewer = Math.min(RUNS, 2);
  console.table([
    await compare('write', 1, write, ['hadoop fs -put', () => hadoop('-put', source, '/copy')], checkWritten, fewer),
    await compare('read', 1, read, ['hadoop fs -get', () => hadoop('-get', '/data', copy)], checkRead, fewer),
    await compare('ls', 8, list, ['hadoop fs -ls', () => hadoop('-ls', '/folder')], checkListed),
    await compare('WebHDFS read', 0.8, download, ['node:http', () => sample(bareRange)], checkSample),
  ]);
} finally {
  await cluster.stop();
  rmSync(folder, { recursive: true });
}
