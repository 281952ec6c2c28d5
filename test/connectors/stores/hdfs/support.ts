import { connect, createServer } from 'node:net';
import { loadConf, openStore } from 'howdah/connectors';
import { expect, vi } from 'vitest';
import { root, succeed } from '../../../support/programs.js';
import { listen } from '../../../support/sockets.js';

export const MiB = 2 ** 20;

/** A new client. With `cluster`, it reads that cluster's site files. */
export function store(uri, settings = {}, cluster?) {
  vi.stubEnv('HADOOP_CONF_DIR', cluster?.confDir);
  return openStore(uri, loadConf(settings));
}

export const client = async (uri, settings?, cluster?) => (await store(uri, settings, cluster)).fs;

/** Writes a file. `midway` is awaited when about half of it has been handed over. */
export async function put(fs, path, content, midway?) {
  const data = Buffer.from(content);
  const sink = await fs.create(path);
  try {
    await sink.write(data.subarray(0, data.length >> 1));
    await midway?.();
    await sink.write(data.subarray(data.length >> 1));
    await sink.close();
  } catch (error) {
    await sink.abort();
    throw error;
  }
}

/** Reads a file. `midway` is awaited after the first chunk. */
export async function get(fs, path, range?, midway?) {
  const chunks = [];
  for await (const chunk of fs.read(path, range)) if (chunks.push(chunk) === 1) await midway?.();
  return Buffer.concat(chunks);
}

export const expectSame = (actual, expected) =>
  expect([actual.length, actual.equals(expected)]).toEqual([expected.length, true]);

export const blockThread = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

const run = async (file, args, env) => (await succeed(root, [file, ...args], env, 100_000)).bytes;

/** What Hadoop's own `hadoop fs` prints. */
export const hadoopFs = (cluster, ...args) => run('test/services/hdfs/fs', args, { HADOOP_CONF_DIR: cluster.confDir });

/** What a program prints. It must end by itself. */
export const program = async (source, env = {}) =>
  String(await run(process.execPath, ['--input-type=module', '-e', source], env));

/** A proxy that lets the first request which holds `marker` through, then awaits `then` and hangs up without its answer. */
export async function losingAnswer(address, marker, then) {
  const [host, port] = address.split(':');
  const proxy = { address: '', lost: false };
  proxy.address = await listen(
    createServer((near) => {
      const far = connect(Number(port), host).on('error', () => near.destroy());
      let doomed = false;
      near.on('close', () => far.destroy());
      near.on('data', (chunk) => {
        if (!proxy.lost && chunk.includes(marker)) doomed = proxy.lost = true;
        far.write(chunk);
      });
      far.on('end', () => doomed || near.end());
      far.on('data', async (chunk) => {
        if (!doomed) return near.write(chunk);
        far.destroy();
        await then();
        near.destroy();
      });
    }),
  );
  return proxy;
}

/** A function that holds its callers until `count` of them have come and `action` is done. */
export function meeting(count, action) {
  const waiting = [];
  return () =>
    new Promise((resolve) => {
      if (waiting.push(resolve) < count) return;
      const done = action();
      for (const release of waiting) release(done);
    });
}
