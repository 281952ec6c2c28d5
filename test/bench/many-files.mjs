// many-files.mjs [SCALE]: time for each file as the count grows tenfold, to 100,000 inputs and 10,000 parts at scale 1.
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ioContext, readBatches } from 'howdah/connectors';
import { save } from '../support/plain-formats.mjs';

const scale = Number(process.argv[2] ?? 1);
const root = mkdtempSync(join(tmpdir(), 'bench-howdah-'));
const rows = [];

async function measure(job, files, action) {
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  await action();
  const { user, system } = process.cpuUsage(cpu);
  const each = (micros) => Math.round(micros / files);
  rows.push({ job, files, 'µs each': each((performance.now() - start) * 1000), 'CPU µs each': each(user + system) });
}

try {
  for (const files of [10_000, 100_000].map((count) => Math.ceil(count * scale))) {
    const folder = join(root, `in-${files}`);
    mkdirSync(folder);
    for (let i = 0; i < files; i++) writeFileSync(join(folder, `${i}.txt`), `${i}\n`);
    await measure('read small text files', files, async () => {
      let sum = 0;
      for await (const lines of readBatches('text', folder, { combine: true }))
        for (const line of lines) sum += Number(line);
      assert.equal(sum, (files * (files - 1)) / 2);
    });
  }
  for (const fsync of [true, false]) {
    for (const files of [1000, 10_000].map((count) => Math.ceil(count * scale))) {
      const out = join(root, `out-${fsync}-${files}`);
      const partitions = Array.from({ length: files }, (_, i) => [i]);
      for (const mode of ['error', 'overwrite']) {
        const io = ioContext({ 'howdah.local.fsync': fsync });
        await measure(`save, mode ${mode}, fsync ${fsync}`, files, () => save(io, out, partitions, { mode }));
        assert.equal(readdirSync(out).length, files + 1);
      }
    }
  }
  console.table(rows);
} finally {
  rmSync(root, { recursive: true });
}
