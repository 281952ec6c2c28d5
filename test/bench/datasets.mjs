// datasets.mjs [SCALE] [merge|s3]: merging 1,000 and 10,000 small Parquet files beside DuckDB, and one day of 1,000 on S3.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ioContext, openStore, writeBatches } from 'howdah/connectors';
import { startService } from '../services/start.mjs';
import { measure, table } from './measure.mjs';

const scale = Number(process.argv[2] ?? 1);
const ROWS = 20;
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const howdah = (...args) => measure([process.execPath, here('../../dist/cli.js'), ...args]);
const root = mkdtempSync(join(tmpdir(), 'bench-howdah-'));
process.env.AWS_EC2_METADATA_DISABLED = 'true';

/** The bytes of a small file. Later versions have a wider id, and more fields. */
async function smallFile(version) {
  const added = Array.from({ length: version }, (_, n) => ({ name: `added${n}`, type: ['null', 'double'] }));
  const fields = [{ name: 'id', type: version < 5 ? 'int' : 'long' }, { name: 'name', type: 'string' }, ...added];
  const records = Array.from({ length: ROWS }, (_, id) => ({
    id,
    name: `name ${id}`,
    ...Object.fromEntries(added.map(({ name }) => [name, id / 8])),
  }));
  const path = join(root, `version-${version}.parquet`);
  await writeBatches('parquet', path, [records], {
    schema: { type: 'record', name: 'Row', fields },
    singleFile: true,
    mode: 'overwrite',
  });
  return readFileSync(path);
}

async function merging() {
  const versions = [];
  for (let version = 0; version < 10; version++) versions.push(await smallFile(version));
  const python = join((await measure([here('../services/spark/home')])).output, '../../../../bin/python');
  const rows = [];
  for (const files of [1000, 10_000].map((count) => Math.ceil(count * scale))) {
    const folder = join(root, `small-${files}`);
    mkdirSync(folder);
    for (let n = 0; n < files; n++) writeFileSync(join(folder, `${n}.parquet`), versions[Math.floor((n * 10) / files)]);
    const ours = await howdah('convert', folder, `${folder}.parquet`);
    assert.equal(Number((await howdah('count', `${folder}.parquet`)).output), files * ROWS);
    const sql = `copy (from read_parquet('${folder}/*.parquet', union_by_name = true)) to '${folder}.duckdb.parquet'`;
    const peer = await measure([python, '-c', 'import duckdb, sys; duckdb.execute(sys.argv[1])', sql]);
    rows.push({
      files,
      seconds: ours.wall.toFixed(2),
      'ms a file': ((ours.wall * 1000) / files).toFixed(2),
      MiB: Math.round(ours.peak),
      "DuckDB's seconds": peer.wall.toFixed(2),
      "DuckDB's MiB": Math.round(peer.peak),
    });
  }
  console.log(`${table(rows)}\n`);
}

/** Passes requests on to the server, and notes each. */
async function recordingProxy(endpoint, urls) {
  const proxy = createServer((incoming, outgoing) => {
    urls.push(decodeURIComponent(incoming.url));
    const { method, headers } = incoming;
    const forwarded = request(new URL(incoming.url, endpoint), { method, headers }, (answer) => {
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
    });
    incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  return proxy;
}

async function oneDay() {
  const server = await startService('s3');
  const urls = [];
  const proxy = await recordingProxy(server.endpoint, urls);
  try {
    const conf = {
      'fs.s3a.endpoint': `http://127.0.0.1:${proxy.address().port}`,
      'fs.s3a.endpoint.region': server.region,
      'fs.s3a.access.key': server.accessKey,
      'fs.s3a.secret.key': server.secretKey,
    };
    const days = Array.from({ length: Math.ceil(1000 * scale) }, (_, n) =>
      new Date(Date.UTC(2024, 0, 1 + n)).toJSON().slice(0, 10),
    );
    const { fs, path } = await openStore('s3a://lake/events', ioContext(conf).conf);
    const bytes = await smallFile(0);
    for (const day of days) {
      const sink = await fs.create(`${path}/day=${day}/part-0.parquet`);
      await sink.write(bytes);
      await sink.close();
    }
    const settings = Object.entries(conf).flatMap((entry) => ['-D', entry.join('=')]);
    const wanted = days[days.length >> 1];
    const rows = [];
    for (const [read, where, count] of [
      ['one day', ['--where', `day=${wanted}`], 1],
      ['every day', [], days.length],
    ]) {
      urls.length = 0;
      const { output, wall } = await howdah('count', 's3a://lake/events', ...where, ...settings);
      assert.equal(Number(output), count * ROWS);
      const touched = new Set(urls.flatMap((url) => /(?:prefix=|\/lake\/)events\/day=([\d-]+)/.exec(url)?.[1] ?? []));
      assert.equal(touched.size, count);
      rows.push({ read, requests: urls.length, 'days listed or read': touched.size, seconds: wall.toFixed(2) });
    }
    console.log(table(rows));
  } finally {
    proxy.close().closeAllConnections();
    await server.stop();
  }
}

try {
  if (process.argv[3] !== 's3') await merging();
  if (process.argv[3] !== 'merge') await oneDay();
} finally {
  rmSync(root, { recursive: true });
}
