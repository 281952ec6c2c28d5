// node test/bench/avro-parquet.mjs [SCALE]: Avro and Parquet on one thread, against avsc's streams and hyparquet.
import assert from 'node:assert';
import { once } from 'node:events';
import { createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import avsc from 'avsc';
import { readBatches, writeBatches } from 'howdah/connectors';
import { asyncBufferFromFile, parquetReadObjects } from 'hyparquet';
import { parquetWriteFile } from 'hyparquet-writer';
import { snappyCompressor, snappyUncompressor } from 'hysnappy';

const count = Math.ceil(1_000_000 * Number(process.argv[2] ?? 1));
const folder = mkdtempSync(join(tmpdir(), 'howdah-bench-'));
const at = (name) => join(folder, name);
const types = {
  id: 'long',
  at: 'long',
  user: 'string',
  kind: 'string',
  page: 'string',
  price: 'double',
  mobile: 'boolean',
};
const fields = Object.entries(types).map(([name, type]) => ({ name, type: ['null', type] }));
const schema = { type: 'record', name: 'Event', fields };
const event = (id) => ({
  id,
  at: 1.79e12 + id * 37,
  user: `user-${(id * 7919) % 5e5}`,
  kind: ['view', 'click', 'buy'][(id * id) % 3],
  page: `/${(id * 2654435761).toString(36)}`,
  price: ((id * 31) % 1e5) / 100,
  mobile: id % 2 === 0,
});
// Through JSON, so that strings are flat, as a reader gives them.
const events = JSON.parse(JSON.stringify(Array.from({ length: count }, (_, id) => event(id))));
const sumOf = (records) => records.reduce((sum, { id, page }) => sum + Number(id) + page.length, 0);

const ourWrite = (format) => writeBatches(format, at(`ours.${format}`), [events], { schema, singleFile: true });

async function ourSum(format, name) {
  let sum = 0;
  for await (const batch of readBatches(format, at(name), { longs: 'number' })) sum += sumOf(batch);
  return sum;
}

async function avscWrite() {
  const encoder = new avsc.streams.BlockEncoder(schema);
  const done = pipeline(encoder, createWriteStream(at('peer.avro')));
  for (const record of events) if (!encoder.write(record)) await once(encoder, 'drain');
  encoder.end();
  await done;
}

async function avscSum() {
  let sum = 0;
  const decoder = avsc.createFileDecoder(at('ours.avro')).on('data', (record) => {
    sum += sumOf([record]);
  });
  await once(decoder, 'end');
  return sum;
}

function hyparquetWrite() {
  const columnData = Object.entries(types).map(([name, type]) => ({
    name,
    type: type === 'long' ? 'INT64' : type.toUpperCase(),
    data: events.map((record) => (type === 'long' ? BigInt(record[name]) : record[name])),
  }));
  return parquetWriteFile({ filename: at('peer.parquet'), columnData, compressors: { SNAPPY: snappyCompressor() } });
}

async function hyparquetSum() {
  const file = await asyncBufferFromFile(at('ours.parquet'));
  return sumOf(await parquetReadObjects({ file, compressors: { SNAPPY: snappyUncompressor() } }));
}

async function microseconds(work) {
  const before = process.cpuUsage();
  const sum = await work();
  const { user, system } = process.cpuUsage(before);
  if (sum !== undefined) assert.equal(sum, sumOf(events));
  return (user + system) / count;
}

// Each side reads what the other wrote.
const JOBS = {
  'write Avro': [() => ourWrite('avro'), avscWrite],
  'read Avro': [() => ourSum('avro', 'peer.avro'), avscSum],
  'write Parquet': [() => ourWrite('parquet'), hyparquetWrite],
  'read Parquet': [() => ourSum('parquet', 'peer.parquet'), hyparquetSum],
};

try {
  const table = {};
  for (const [name, sides] of Object.entries(JOBS)) {
    const [ours, peer] = [await microseconds(sides[0]), await microseconds(sides[1])];
    const rounded = (value) => Number(value.toFixed(2));
    table[name] = { 'our CPU µs a record': rounded(ours), "peer's": rounded(peer), ratio: rounded(peer / ours) };
  }
  console.table(table);
} finally {
  rmSync(folder, { recursive: true });
}
