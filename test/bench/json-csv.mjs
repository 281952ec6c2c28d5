// node test/bench/json-csv.mjs [SCALE]: JSON Lines and CSV on one thread, against JSON's own functions and papaparse.
import assert from 'node:assert';
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readBatches, writeBatches } from 'howdah/connectors';
import Papa from 'papaparse';

const BATCH = 500;
const rounds = Math.ceil(4000 * Number(process.argv[2] ?? 1));
const folder = mkdtempSync(join(tmpdir(), 'howdah-bench-'));
const event = (id) => ({
  id,
  at: 1.79e12 + id * 37,
  user: `user-${(id * 7919) % 5e5}`,
  note: id % 9 ? 'a plain note' : 'with, a comma',
  price: ((id * 31) % 1e5) / 100,
  mobile: id % 2 === 0,
});
const batches = (make) =>
  Array.from({ length: 40 }, (_, at) => Array.from({ length: BATCH }, (_, n) => make(at * BATCH + n)));
const flat = batches(event);
const nested = batches((id) => ({ ...event(id), tags: ['a', id % 7] }));

function* repeated(some) {
  for (let round = 0; round < rounds; round++) yield some[round % some.length];
}

async function cpuSeconds(work) {
  const before = process.cpuUsage();
  const answer = await work();
  const { user, system } = process.cpuUsage(before);
  return { answer, seconds: (user + system) / 1e6 };
}

const sumOf = (records) => records.reduce((sum, { id, note }) => sum + Number(id) + note.length, 0);

async function ourSum(format, path) {
  let sum = 0;
  for await (const batch of readBatches(format, join(folder, path))) sum += sumOf(batch);
  return sum;
}

async function nativeSum(path) {
  let [sum, rest] = [0, ''];
  for await (const text of createReadStream(join(folder, path), 'utf8')) {
    const lines = (rest + text).split('\n');
    rest = lines.pop();
    sum += sumOf(lines.map((line) => JSON.parse(line)));
  }
  return sum;
}

function papaSum(path) {
  let sum = 0;
  return new Promise((resolve) => {
    const chunk = ({ data }) => {
      sum += sumOf(data);
    };
    Papa.parse(createReadStream(join(folder, path), 'utf8'), {
      header: true,
      skipEmptyLines: true,
      chunk,
      complete: () => resolve(sum),
    });
  });
}

const ourWrite = (format, path, some) => writeBatches(format, join(folder, path), repeated(some), { singleFile: true });

function plainWrite(textOf) {
  for (const batch of repeated(flat)) writeFileSync(join(folder, 'peer'), `${textOf(batch)}\n`, { flag: 'a' });
}

try {
  await ourWrite('jsonl', 'nested', nested);
  const table = {};
  for (const [name, ours, peer] of [
    [
      'write JSON / JSON.stringify',
      () => ourWrite('jsonl', 'flat', flat),
      () => plainWrite((batch) => batch.map((record) => JSON.stringify(record)).join('\n')),
    ],
    [
      'write CSV / papaparse',
      () => ourWrite('csv', 'table', flat),
      () => plainWrite((batch) => Papa.unparse(batch, { header: false })),
    ],
    ['read flat JSON / JSON.parse', () => ourSum('jsonl', 'flat'), () => nativeSum('flat')],
    ['read nested JSON / JSON.parse', () => ourSum('jsonl', 'nested'), () => nativeSum('nested')],
    ['read CSV / papaparse', () => ourSum('csv', 'table'), () => papaSum('table')],
  ]) {
    const [a, b] = [await cpuSeconds(ours), await cpuSeconds(peer)];
    assert.equal(a.answer, b.answer);
    table[name] = {
      'our CPU s': +a.seconds.toFixed(2),
      "peer's CPU s": +b.seconds.toFixed(2),
      'times faster': +(b.seconds / a.seconds).toFixed(2),
    };
  }
  console.table(table);
} finally {
  rmSync(folder, { recursive: true });
}
