// engine.mjs [memory | cache | threads | split | help]...: the executor against itself, and the command against bare Node.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Context } from 'howdah';
import { benchData, here } from './input.mjs';
import { measure, median, table } from './measure.mjs';

const node = process.execPath;

/** The median seconds of each of some functions, run in turn. */
async function inTurn(runs, ...contenders) {
  const seconds = contenders.map(() => []);
  for (let run = 0; run < runs; run++)
    for (const [i, contender] of contenders.entries()) seconds[i].push(await contender());
  return seconds.map(median);
}

async function timed(work) {
  const start = performance.now();
  return { answer: await work(), seconds: (performance.now() - start) / 1000 };
}

/** Lines of 100 bytes, whose first 12 are distinct and in no order. */
async function generate(path, count) {
  const sc = new Context({ progress: false, conf: { 'howdah.local.fsync': false } });
  const line = (n) => (Math.imul(n, 0x9e3779b1) >>> 0).toString(36).padStart(12, '0').padEnd(99, ` ${n}`);
  await sc.range(0, count, 1, 2).map(line).saveAsTextFile(path);
  await sc.stop();
}

const benchmarks = {
  async memory() {
    const scratch = mkdtempSync(join(tmpdir(), 'bench-'));
    const rows = [];
    try {
      const counts = [2_000_000, 20_000_000];
      for (const count of counts) await generate(`${scratch}/${count}`, count);
      for (const job of ['sort', 'join', 'distinct']) {
        const runs = [];
        for (const count of counts) {
          runs.push(await measure([node, here('jobs/bounded.mjs'), job, `${scratch}/${count}`, `${scratch}/out`]));
          assert.equal(runs.at(-1).output, String(count));
          rmSync(`${scratch}/out`, { recursive: true, force: true });
        }
        const [small, large] = runs;
        rows.push({
          "With `memory: '256m'`": job,
          '200 MB, s': small.wall.toFixed(1),
          '2 GB, s': large.wall.toFixed(1),
          'Times as long': (large.wall / small.wall).toFixed(1),
          'Peak on 2 GB, MiB': large.peak.toFixed(0),
        });
      }
    } finally {
      rmSync(scratch, { recursive: true });
    }
    return rows;
  },

  async cache() {
    const data = benchData();
    const sources = {
      'arrays of ten numbers': (sc) => [
        sc.textFile(`${data}/points.txt`).map((line) => line.split(' ').map(Number)),
        (point) => point[3] > 0,
      ],
      'JSON objects': (sc) => [sc.jsonFile(`${data}/events.jsonl`), (event) => event.price > 500],
    };
    const rows = [];
    for (const [name, source] of Object.entries(sources)) {
      const passes = [[], []];
      for (let run = 0; run < 3; run++) {
        const sc = new Context({ master: 'local[2]', progress: false });
        const [rdd, test] = source(sc);
        for (const pass of passes) pass.push(await timed(() => rdd.cache().filter(test).count()));
        assert.equal(passes[0][run].answer, passes[1][run].answer);
        await sc.stop();
      }
      const [first, second] = passes.map((pass) => median(pass.map(({ seconds }) => seconds)));
      rows.push({
        Cached: name,
        'First pass, s': first.toFixed(2),
        'Second, s': second.toFixed(2),
        'Times faster': (first / second).toFixed(1),
      });
    }
    return rows;
  },

  async threads() {
    const answers = new Set();
    const grep = (threads, jobs, field) => async () => {
      const script = `
        const sc = new (await import('howdah')).Context({ master: 'local[${threads}]', progress: false });
        sc.on('jobEnd', ({ started, ended }) => console.log((ended - started) / 1000));
        for (let i = 0; i < ${jobs}; i++)
          console.log(await sc.textFile(process.argv[1]).filter((line) => line.includes('ERROR')).count());`;
      const { output, wall } = await measure([node, '--input-type=module', '-e', script, `${benchData()}/logs`]);
      const [job, answer] = output.split('\n').slice(-2).map(Number);
      answers.add(answer);
      return { wall, job }[field];
    };
    const cases = {
      'the whole process': [1, 'wall'],
      'the job alone': [1, 'job'],
      'the third job of a process': [3, 'job'],
    };
    const rows = [];
    for (const [name, method] of Object.entries(cases)) {
      const [one, two] = await inTurn(7, grep(1, ...method), grep(2, ...method));
      rows.push({
        grep: name,
        'One thread, s': one.toFixed(2),
        'Two, s': two.toFixed(2),
        'Times faster': (one / two).toFixed(2),
      });
    }
    assert.equal(answers.size, 1);
    return rows;
  },

  /** The same function in the driver, which has V8's `split` and `Number`, and in a worker, which has ours. */
  async split() {
    const sc = new Context({ master: 'local[1]', progress: false });
    const cutting = (separator) => (line) => line.split(separator).length;
    // A new string each time, as V8 remembers what it has learnt of one.
    const parsing = (line) => Number(line.slice(0, 8));
    const rows = [];
    for (const [call, name, work] of [
      ['split', 'logs/0.log', cutting(' ')],
      ['split', 'words.txt', cutting(' ')],
      ['split', 'orders.csv', cutting(',')],
      ['split', 'points.txt', cutting(' ')],
      ['Number', 'points.txt', parsing],
    ]) {
      const lines = await sc.textFile(`${benchData()}/${name}`).take(1000);
      const runAll = () => {
        const start = performance.now();
        let total = 0;
        for (let round = 0; round < 300; round++) for (const line of lines) total += work(line);
        return { total, ms: performance.now() - start };
      };
      const expected = runAll().total;
      const checked = ({ total, ms }) => {
        assert.equal(total, expected);
        return ms;
      };
      const inWorker = async () => checked(await sc.range(0, 1, 1, 1).map(runAll).first());
      const [theirs, ours] = await inTurn(5, () => checked(runAll()), inWorker);
      rows.push({ Call: call, 'Lines of': name, 'Times as fast as V8': (theirs / ours).toFixed(1) });
    }
    await sc.stop();
    return rows;
  },

  async help() {
    const wall =
      (...args) =>
      async () =>
        (await measure([node, ...args])).wall;
    const [bare, help] = await inTurn(31, wall('-e', '0'), wall(here('../../dist/cli.js'), '--help'));
    return [
      {
        '`node -e 0`, ms': (bare * 1000).toFixed(0),
        '`howdah --help`, ms': (help * 1000).toFixed(0),
        'Times as long': (help / bare).toFixed(2),
      },
    ];
  },
};

const chosen = process.argv.slice(2);
for (const name of chosen.length > 0 ? chosen : Object.keys(benchmarks))
  console.log(`${table(await benchmarks[name]())}\n`);
