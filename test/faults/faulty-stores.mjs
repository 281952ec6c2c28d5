// Real servers that fail on request. `during(faults, job)` runs a job under them, and `leftBy(folder)` names all that
// its output folder holds, as the server's own interface tells it.
import { setTimeout } from 'node:timers/promises';
import { ListMultipartUploadsCommand, ListObjectsV2Command, S3Client } from '@aws-sdk/client-s3';
import { startService } from '../services/start.mjs';
import { breakingProxy } from './breaking-proxy.mjs';

export async function faultyS3() {
  process.env.AWS_EC2_METADATA_DISABLED = 'true';
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  const server = await startService('s3');
  const { endpoint, accessKey, secretKey, region, bucket } = server;
  const credentials = { accessKeyId: accessKey, secretAccessKey: secretKey };
  const s3 = new S3Client({ endpoint, region, forcePathStyle: true, credentials });
  const proxy = await breakingProxy(Number(new URL(endpoint).port));
  return {
    uri: `s3a://${bucket}`,
    jobsAtOnce: 1,
    conf: {
      'fs.s3a.endpoint': `http://127.0.0.1:${proxy.port}`,
      'fs.s3a.endpoint.region': region,
      'fs.s3a.access.key': accessKey,
      'fs.s3a.secret.key': secretKey,
      'fs.s3a.retry.interval': '5ms',
    },
    async during({ breaks }, job) {
      for (const bytes of breaks) proxy.breakAfter(bytes);
      await job();
      proxy.mend();
    },
    async leftBy(folder) {
      const under = { Bucket: bucket, Prefix: `${folder}/` };
      const { Contents } = await s3.send(new ListObjectsV2Command(under));
      const { Uploads = [] } = await s3.send(new ListMultipartUploadsCommand(under));
      const keys = [...Contents.map(({ Key }) => Key), ...Uploads.map(({ Key }) => `${Key} (open)`)];
      return keys.map((key) => key.slice(under.Prefix.length));
    },
    faults: () => `${proxy.broken()} broken connections`,
    async stop() {
      proxy.close();
      s3.destroy();
      await server.stop();
    },
  };
}

export async function faultyHdfs() {
  // Small blocks give even a small job several reads and pipelines to break.
  const cluster = await startService('hdfs', '--block-size', '32768');
  const web = cluster.webhdfs[0].replace('webhdfs', 'http');
  let usualMs = 500;
  let killed = 0;
  async function namesIn(path) {
    const { FileStatuses } = await (await fetch(`${web}/webhdfs/v1${path}?op=LISTSTATUS`)).json();
    return FileStatuses.FileStatus.map(({ pathSuffix }) => pathSuffix);
  }
  return {
    uri: `${cluster.hdfs}/faults`,
    // Restarting a datanode costs more than a job.
    jobsAtOnce: 5,
    conf: { 'dfs.blocksize': 32768 },
    async during({ outage: [datanode, percent] }, job) {
      const started = performance.now();
      const running = job();
      const isOver = await Promise.race([running.then(() => true), setTimeout((usualMs * percent) / 100, false)]);
      if (!isOver) {
        await cluster.command(`kill-datanode ${datanode}`);
        killed++;
      }
      await running;
      // The estimate leans to the short side, so that the kill comes while the next job runs.
      usualMs = Math.min(usualMs * 1.2, performance.now() - started);
      if (!isOver) await cluster.command('revive-datanodes');
    },
    leftBy: async (folder) => [
      ...(await namesIn(`/faults/${folder}`)),
      ...(await namesIn('/faults')).filter((name) => name.startsWith('.')),
    ],
    faults: () => `${killed} killed datanodes`,
    stop: () => cluster.stop(),
  };
}
