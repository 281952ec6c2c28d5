// snappy.mjs: our snappy against hysnappy, on the start of some of the jobs' inputs.
import assert from 'node:assert/strict';
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { codecs } from 'howdah/connectors';
import { snappyCompressor, snappyUncompressor } from 'hysnappy';
import { benchData } from './input.mjs';
import { median, table } from './measure.mjs';

const BLOCK = 128 * 1024;
const ours = await codecs.get('snappy').buffers({ block: Infinity });
const [compress, uncompress] = [snappyCompressor(), snappyUncompressor()];
const theirs = { compress, decompress: (block) => uncompress(block, BLOCK) };

function timed(action) {
  const start = performance.now();
  return { result: action(), ms: performance.now() - start };
}

function roundTrip(codec, blocks) {
  const packed = timed(() => blocks.map((block) => codec.compress(block)));
  const unpacked = timed(() => packed.result.map((block) => codec.decompress(block)));
  assert(unpacked.result.every((block, at) => blocks[at].equals(block)));
  const size = packed.result.reduce((total, block) => total + block.length, 0);
  return { compress: packed.ms, decompress: unpacked.ms, size };
}

const rows = [];
for (const name of ['logs/0.log', 'events.jsonl', 'words.txt', 'orders.csv', 'gzip/0.log.gz']) {
  const data = await buffer(createReadStream(`${benchData()}/${name}`, { end: 256 * BLOCK - 1 }));
  const blocks = Array.from({ length: 256 }, (_, at) => data.subarray(at * BLOCK, (at + 1) * BLOCK));
  const runs = Array.from({ length: 5 }, () => [roundTrip(theirs, blocks), roundTrip(ours, blocks)]);
  const ratio = (field) => median(runs.map(([peer, own]) => peer[field] / own[field]));
  rows.push({
    Input: name,
    'Compresses, times as fast': ratio('compress').toFixed(2),
    Decompresses: ratio('decompress').toFixed(2),
    'Size, times': (1 / ratio('size')).toFixed(2),
  });
}
console.log(table(rows));
