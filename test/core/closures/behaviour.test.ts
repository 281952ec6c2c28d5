import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FileInputFormat, FileOutputFormat, HowdahError } from 'howdah';
import { describe, expect, test } from 'vitest';
import { sharedContext } from '../../support/contexts.js';
import { fails } from '../../support/failures.js';
import { project, root, runNode } from '../../support/programs.js';
import { scratch } from '../../support/scratch.js';

const sc = sharedContext({ master: 'local[1]' });
const warnings = [];
sc.on('warning', (message) => warnings.push(message));

async function warningsOf(fn) {
  warnings.length = 0;
  await sc.parallelize([1, 2], 1).map(fn).count();
  return warnings.map((message) => /changes `(\w+)`.*accumulator/.exec(message)?.[1] ?? message);
}

const START = "import { Context } from 'howdah';\nconst sc = new Context({ master: 'local[1]' });\n";

describe('a change that the driver will not see', () => {
  test('draws a warning that names the variable', async () => {
    let total = 0;
    let count = 0;
    let largest: number | undefined;
    let last = 0;
    const seen = [];
    const counts = { all: 0 };
    expect(await warningsOf((n) => (total += n))).toEqual(['total']);
    expect(await warningsOf(() => count++)).toEqual(['count']);
    const keepLast = (n) => {
      [last] = [n];
      return last;
    };
    expect(await warningsOf(keepLast)).toEqual(['last']);
    expect(await warningsOf((n) => seen.push(n))).toEqual(['seen']);
    expect(await warningsOf(() => counts.all++)).toEqual(['counts']);
    const keepLargest = (n) => {
      if (largest === undefined || n > largest) largest = n;
    };
    expect(await warningsOf(keepLargest)).toEqual(['largest']);
    expect([total, count, seen]).toEqual([0, 0, []]);
  });

  test('is not confused with first use, memos, locals or accumulators', async () => {
    let table: number[] | undefined;
    const memo = new Map();
    const sum = sc.accumulator(0);
    const quiet = [
      (n) => (table ??= [n]),
      (n) => {
        if (!table) table = [n];
        return table;
      },
      (n) => {
        if (table !== undefined) return table;
        table = [n];
        return table;
      },
      (n) => {
        if (!memo.has(n)) memo.set(n, n * 2);
        return memo.get(n);
      },
      (n) => {
        let table = 0;
        table += n;
        return table;
      },
      (n) => sum.add(n),
    ];
    for (const fn of quiet) expect(await warningsOf(fn)).toEqual([]);
  });
});

test('each task starts from a fresh copy', async () => {
  const bytes = Buffer.from([0]);
  class Tally {
    static count = 0;
    next() {
      return ++Tally.count;
    }
  }
  const firsts = sc.parallelize([1, 2, 3], 3).map(() => [++bytes[0], new Tally().next()]);
  expect(await firsts.collect()).toEqual(Array(3).fill([1, 1]));
});

test('instances keep their class through a cache and a shuffle', async () => {
  class Money {
    constructor(readonly cents: number) {}
    plus(other: Money) {
      return new Money(this.cents + other.cents);
    }
  }
  const prices = sc
    .parallelize([1, 2, 3, 4], 2)
    .map((n) => ['all', new Money(n)])
    .cache();
  await prices.count();
  expect(await prices.filter(([, price]) => price instanceof Money).count()).toBe(4);
  expect(
    await prices
      .reduceByKey((a, b) => a.plus(b))
      .values()
      .collect(),
  ).toStrictEqual([new Money(10)]);
});

test('an instance of a class that the driver cannot know is refused', async () => {
  const made = sc.parallelize([1]).map(() => new (class Local {})());
  await fails(made.collect(), 'NOT_SERIALIZABLE', /Local/);
});

test("a plug-in can extend Howdah's classes and throw its errors", async () => {
  class Sizes extends FileInputFormat {
    async *readFile(file) {
      yield [file.size];
    }
  }
  class Shouting extends FileOutputFormat {
    extension() {
      return '.txt';
    }
    async createWriter(part) {
      const sink = await part.create();
      return { write: (batch) => sink.write(Buffer.from(`${batch.join('!')}!`)), close: () => sink.close() };
    }
  }
  const folder = scratch({ 'in/a': 'abc' });
  await sc.hadoopFile(`${folder}/in`, new Sizes(), 1).saveAsHadoopFile(`${folder}/out`, new Shouting());
  expect(readFileSync(`${folder}/out/part-00000.txt`, 'utf8')).toBe('3!');
  const refusing = sc.range(1).map(() => {
    throw new HowdahError('BAD_RECORD', 'Not this one.');
  });
  await expect(refusing.count()).rejects.toMatchObject({ code: 'BAD_RECORD' });
});

test('an RDD inside a function is refused by name', async () => {
  const others = sc.parallelize([1]);
  await expect(others.map(() => others.count()).collect()).rejects.toThrow(
    /`others` cannot be sent.*only in the driver/,
  );
});

describe("a stack names the user's file and line", () => {
  const script = `${START}interface Row { id: number }
function check(row: Row) {

  throw new RangeError('bad ' + row.id);
}
sc.parallelize([{ id: 1 }]).map((row) => check(row)).count().catch((error) => console.log(error.message));`;
  const frames = /RangeError: bad 1\n +at check \(.*job\.ts:6:9\)\n +at .*job\.ts:8:\d+/;

  test('under tsx', async () => {
    expect((await runNode(project({ 'job.ts': script }), ['--import', 'tsx', 'job.ts'])).stdout).toMatch(frames);
  });

  test("in tsc's output", async () => {
    const folder = project({ 'job.ts': script, 'package.json': '{}' });
    const options = ['--noCheck', '--sourceMap', '--module', 'commonjs', '--outDir', 'out', 'job.ts'];
    execFileSync(join(root, 'node_modules/.bin/tsc'), options, { cwd: folder });
    expect((await runNode(folder, ['out/job.js'])).stdout).toMatch(frames);
  });

  test('under vitest', async () => {
    const [line, failing] = [/:(\d+):\d+/.exec(new Error().stack)[1], sc.parallelize([1]).map((n) => n.a.b)];
    await expect(failing.count()).rejects.toThrow(`behaviour.test.ts:${line}:`);
  });
});

describe('code with no file', () => {
  const lines = [
    "const { Context } = require('howdah');",
    "const sc = new Context({ master: 'local[1]' });",
    'let rate = 2; var offset = 1; function scale(n) { return n * rate + offset; }',
    "const job = sc.parallelize([3]).map((n) => path.join('a', String(scale(n)), require('./b.json').name));",
    "void job.collect().then((rows) => { console.log('result', rows[0]); return sc.stop(); });",
  ];
  const files = { 'b.json': '{"name":"b"}' };

  test('works in node -e', async () => {
    expect((await runNode(project(files), ['-e', lines.join('\n')])).stdout).toBe('result a/7/b\n');
  });

  test('works in the REPL', async () => {
    const start = "require('node:repl').start({ useGlobal: true })";
    expect((await runNode(project(files), ['-e', start], { input: `${lines.join('\n')}\n` })).stdout).toContain(
      'result a/7/b',
    );
  });
});

test('a function can import, and knows its own file', async () => {
  const folder = project({
    'lib/twice.mjs': 'export default (n) => n * 2;',
    'table.json': '{"three":3}',
    'job.mjs': `${START}import table from './table.json' with { type: 'json' };
      const rows = sc.parallelize([5]).mapAsync(async (n) => {
        const [{ default: twice }, { escape }] = [await import('./lib/twice.mjs'), await import('minimatch')];
        return [twice(n), escape('*'), table.three, import.meta.url.endsWith('/job.mjs')];
      });
      console.log(JSON.stringify(await rows.first()));`,
  });
  expect(JSON.parse((await runNode(folder, ['job.mjs'])).stdout)).toEqual([10, '\\*', 3, true]);
});

test('sloppy CommonJS runs as it was written', async () => {
  const folder = project({
    'lib.cjs':
      'let base = 0; module.exports = { set(n) { base = n; }, sum(n) { for (i = s = 0; i <= n; i++) s += i; return s + base; } };',
    'job.cjs': `const lib = require('./lib.cjs'); lib.set(100);
      new (require('howdah').Context)().parallelize([3], 1).map((n) => lib.sum(n)).first().then(console.log);`,
  });
  expect(await runNode(folder, ['job.cjs'])).toMatchObject({ stdout: '106\n', stderr: '' });
});

test('the module that makes the Context runs only once', async () => {
  const folder = project({
    'context.mjs': `${START}console.log('loaded'); const rate = 2; export { sc }; export const scale = (n) => n * rate;`,
    'steps.mjs':
      "import { scale } from './context.mjs'; console.log('steps'); export const step = (n) => scale(n) + 1;",
    'job.mjs': `import { sc } from './context.mjs'; import { step } from './steps.mjs';
      console.log(await sc.parallelize([3]).map(step).first());`,
  });
  expect((await runNode(folder, ['job.mjs'])).stdout).toBe('loaded\nsteps\n7\n');
});

test('state that can be neither copied nor imported is never silently different', async () => {
  const folder = project({
    'node_modules/scaler/package.json': '{"type":"module","exports":"./index.js"}',
    'node_modules/scaler/index.js': `const pending = Promise.resolve(); let factor = 1; export const setFactor = (n) => { factor = n; };
      export const scale = (n) => pending && n * factor;`,
    'state.mjs': `import { createServer } from 'node:net';
      class Dial { #level = 1; turn() { this.#level++; } read() { return this.#level; } }
      export const dial = new Dial();
      let server;
      export function open() { server = createServer(); }
      export const isOpen = () => server !== undefined;`,
    'job.mjs': `${START}import { scale, setFactor } from 'scaler'; import { dial, isOpen, open } from './state.mjs';
      setFactor(2); dial.turn(); open();
      for (const fn of [scale, () => dial.read(), isOpen]) {
        await sc.parallelize([1]).map(fn).first().catch((error) => console.log(error.code, error.message));
      }`,
  });
  const { stdout, stderr } = await runNode(folder, ['job.mjs']);
  expect(stderr).toMatch(/warning: In scale of .*scaler.*another factor/);
  expect(stderr).toMatch(/warning: `dial` is a Dial.*other values/);
  expect(stdout).toMatch(/^NOT_SERIALIZABLE `server`.* is a Server/);
});

test('simple functions load no parser', async () => {
  const folder = project({
    'job.mjs': `${START}import { createRequire } from 'node:module';
      const rate = 2;
      const sum = await sc.parallelize([1, 2]).map((n) => [n % 2, n * rate]).reduceByKey((a, b) => a + b).values().reduce((a, b) => a + b);
      console.log(sum, Object.keys(createRequire(import.meta.url).cache));`,
  });
  expect((await runNode(folder, ['job.mjs'])).stdout).toBe('6 []\n');
});
