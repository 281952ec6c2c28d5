import { appendFileSync, readFileSync } from 'node:fs';
import { crc32, createGunzip, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { scratch } from '../support/scratch.js';

test('a CSV file longer than the longest string converts in less memory than its size', async () => {
  const note = 'x'.repeat(9_993);
  const folder = scratch({
    'in.csv.gz': gzipSync('id,note\n'),
    'peak.cjs': `if (require('node:worker_threads').isMainThread)
      process.on('exit', () => require('node:fs').writeFileSync('peak', String(process.resourceUsage().maxRSS)));`,
  });
  // 600 gzip members of 1 MB each, so that the disk holds little.
  const ids = Array.from({ length: 100 }, (_, i) => 100 + i);
  const member = gzipSync(ids.map((id) => `${id},"${note}"\n`).join(''));
  appendFileSync(`${folder}/in.csv.gz`, Buffer.concat(Array(600).fill(member)));

  const env = { NODE_OPTIONS: `--require ${folder}/peak.cjs` };
  const { status, stderr } = await runCommand(folder, 'convert in.csv.gz out.jsonl.gz --quiet', { env });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(Number(readFileSync(`${folder}/peak`, 'utf8')) * 1024).toBeLessThan(500e6);

  const lines = Buffer.from(ids.map((id) => `{"id":"${id}","note":"${note}"}\n`).join(''));
  let [expected, actual] = [0, 0];
  for (let i = 0; i < 600; i++) expected = crc32(lines, expected);
  for await (const chunk of createGunzip({ chunkSize: 2 ** 20 }).end(readFileSync(`${folder}/out.jsonl.gz`)))
    actual = crc32(chunk, actual);
  expect(actual).toBe(expected);
});
