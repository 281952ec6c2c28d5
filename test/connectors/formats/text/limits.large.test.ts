import { execFile } from 'node:child_process';
import { appendFileSync, truncateSync } from 'node:fs';
import { promisify } from 'node:util';
import { constants, crc32, deflateRawSync, gzipSync } from 'node:zlib';
import { codecs } from 'howdah/connectors';
import { expect, it } from 'vitest';
import { readAll } from '../../../support/reading.js';
import { fileOf } from '../../../support/scratch.js';
import { hex, inChunks } from '../../../support/text-samples.js';
import { isThorough } from '../../../support/thorough.js';

const MiB = 2 ** 20;

/** A file that starts with a word and then holds only NULs. It takes no room on most disks. */
function oneLine(length: number) {
  const path = fileOf('start of the line');
  truncateSync(path, length);
  return path;
}

/** Reads in a process of its own, to see its peak memory. */
async function readAlone(path: string) {
  const program = `
    import { readBatches } from ${JSON.stringify(new URL('../../../../dist/connectors.js', import.meta.url))};
    const result = { lengths: [] };
    try {
      for await (const lines of readBatches('text', process.argv[1])) result.lengths.push(...lines.map((l) => l.length));
    } catch ({ code, offset }) {
      result.error = { code, offset };
    }
    console.log(JSON.stringify({ ...result, peak: process.resourceUsage().maxRSS * 1024 }));`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program, path]);
  return JSON.parse(stdout);
}

it('reads a line of 200 MB in a few times that memory', async () => {
  const path = oneLine(200e6);
  appendFileSync(path, '\nlast');
  const { lengths, peak } = await readAlone(path);
  expect(lengths).toEqual([200e6, 4]);
  expect(peak).toBeLessThan(4 * 200e6);
});

it('refuses a line over the limit in under 300 MiB, also from a small gzip file', async () => {
  const barely = oneLine(208 * MiB);
  appendFileSync(barely, 'x\n');
  const bomb = fileOf(Buffer.concat(Array(100).fill(gzipSync(Buffer.alloc(16 * MiB, 'x')))));
  for (const path of [oneLine(2000 * MiB), barely, bomb]) {
    const { error, peak } = await readAlone(path);
    expect(error).toEqual({ code: 'LIMIT_EXCEEDED', offset: 0 });
    expect(peak).toBeLessThan(300 * MiB);
  }
});

it('refuses 600 MB as one text', async () => {
  await expect(readAll('whole', oneLine(600e6))).rejects.toThrow(/data \(600000000 bytes\).*binaryFiles/);
});

it.runIf(isThorough)('streams a gzip member of 5 GiB, whose trailer holds its length modulo 2^32', async () => {
  const zeros = Buffer.alloc(16 * MiB);
  const count = (5 * 1024) / 16;
  const block = deflateRawSync(zeros, { finishFlush: constants.Z_FULL_FLUSH });
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(
    Array(count)
      .fill(zeros)
      .reduce((crc, piece) => crc32(piece, crc), 0),
  );
  trailer.writeUInt32LE((count * zeros.length) % 2 ** 32, 4);
  const file = Buffer.concat([hex('1f8b 0800 00000000 0003'), ...Array(count).fill(block), hex('0300'), trailer]);
  let total = 0;
  for await (const chunk of codecs.get('gzip').decompress(inChunks(file, 65536))) total += chunk.length;
  expect(total).toBe(5 * 1024 * MiB);
});
