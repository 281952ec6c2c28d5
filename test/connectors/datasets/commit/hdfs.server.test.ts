import { afterAll, beforeAll, describe } from 'vitest';
import { lacks, startService } from '../../../services/index.js';
import { commitBehaviour } from './behaviour.js';
import { crashSafety } from './crashes.js';

describe.skipIf(lacks('hdfs'))('real HDFS', () => {
  let cluster: Awaited<ReturnType<typeof startService>>;
  beforeAll(async () => {
    cluster = await startService('hdfs', '--datanodes', '1');
  });
  afterAll(() => cluster?.stop());

  const conf = { 'dfs.replication': 1 };
  commitBehaviour('HDFS', () => ({ uri: `${cluster.hdfs}/saves`, conf }));
  crashSafety('HDFS', () => ({ uri: `${cluster.hdfs}/saves`, conf }));
});
