// s3.mjs [SCALE]: reading one object from a loopback S3 server, against a bare ranged download. 1 GiB at scale 1.

import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { FileInputFormat, ioContext, openStore } from 'howdah/connectors';
import { startService } from '../services/start.mjs';
import { median } from './measure.mjs';

const MiB = 2 ** 20;
const RANGE = 32 * MiB;
const RUNS = 7;
const size = Math.ceil(1024 * Number(process.argv[2] ?? 1)) * MiB;

process.env.AWS_EC2_METADATA_DISABLED = 'true';
const server = await startService('s3');
const { endpoint, accessKey, secretKey, region } = server;
const io = ioContext({
  'fs.s3a.endpoint': endpoint,
  'fs.s3a.endpoint.region': region,
  'fs.s3a.access.key': accessKey,
  'fs.s3a.secret.key': secretKey,
});

/** Counts the bytes, and hashes the first of each MiB, which checks their order at no cost. */
function tally() {
  const total = { bytes: 0, hash: 0 };
  function add(chunk) {
    for (let at = (MiB - (total.bytes % MiB)) % MiB; at < chunk.length; at += MiB)
      total.hash = (total.hash * 31 + chunk[at]) | 0;
    total.bytes += chunk.length;
  }
  return { total, add };
}

async function upload(add) {
  const { fs, path } = await openStore('s3a://lake/object', io.conf);
  const sink = await fs.create(path);
  const pool = randomBytes(2 * MiB);
  for (let i = 0; i < size / MiB; i++) {
    const chunk = pool.subarray(i, i + MiB);
    add(chunk);
    await sink.write(chunk);
  }
  await sink.close();
}

/** The headers of each range's request, signed ahead of time. */
async function signedRanges() {
  const signed = [];
  async function handle(request) {
    signed.push(request.headers);
    throw new Error('Not sent.');
  }
  const credentials = { accessKeyId: accessKey, secretAccessKey: secretKey };
  const client = new S3Client({ endpoint, region, credentials, requestHandler: { handle } });
  for (let at = 0; at < size; at += RANGE) {
    const Range = `bytes=${at}-${Math.min(size, at + RANGE) - 1}`;
    await client.send(new GetObjectCommand({ Bucket: 'lake', Key: 'object', Range })).catch(() => {});
  }
  return signed;
}

class Bytes extends FileInputFormat {
  async *readFile(file) {
    for await (const chunk of file.read(file.start, file.end)) yield [chunk];
  }
}

try {
  const expected = tally();
  await upload(expected.add);
  const [ranges, agent, format] = [await signedRanges(), new Agent({ keepAlive: true }), new Bytes()];
  const readers = {
    async 'bare node:http'(add) {
      for (const headers of ranges) {
        const [response] = await once(get(`${endpoint}/lake/object?x-id=GetObject`, { headers, agent }), 'response');
        await once(response.on('data', add), 'end');
      }
    },
    async howdah(add) {
      const job = { ...io, path: 's3a://lake/object', options: { splitSize: RANGE } };
      for (const split of await format.getSplits(job)) for await (const [chunk] of format.read(split, job)) add(chunk);
    },
  };
  const samples = { 'bare node:http': [], howdah: [] };
  for (let run = 0; run < RUNS; run++) {
    for (const [name, read] of Object.entries(readers)) {
      const { total, add } = tally();
      const [start, cpu] = [performance.now(), process.cpuUsage()];
      await read(add);
      const { user, system } = process.cpuUsage(cpu);
      samples[name].push({ ms: performance.now() - start, cpuMs: (user + system) / 1000 });
      assert.deepEqual(total, expected.total, name);
    }
  }
  const typical = (name, key) => median(samples[name].map((sample) => sample[key]));
  console.table(
    Object.keys(readers).map((name) => ({
      reader: name,
      'MiB/s': Math.round(size / MiB / (typical(name, 'ms') / 1000)),
      'CPU ms': Math.round(typical(name, 'cpuMs')),
      'speed against bare': Number((typical('bare node:http', 'ms') / typical(name, 'ms')).toFixed(2)),
    })),
  );
} finally {
  await server.stop();
}
