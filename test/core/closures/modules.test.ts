import { expect, test } from 'vitest';
import { sharedContext } from '../../support/contexts.js';
import { fails } from '../../support/failures.js';
import { project, runNode } from '../../support/programs.js';

const START = "import { Context } from 'howdah';\nconst sc = new Context({ master: 'local[1]' });\n";
const sc = sharedContext({ master: 'local[1]' });

const packageOf = (name, code) => ({
  [`node_modules/${name}/package.json`]: '{"type":"module","exports":"./index.js"}',
  [`node_modules/${name}/index.js`]: code,
});

test('a module runs again only when one of its variables is used', async () => {
  const folder = project({
    'steps.mjs': `import { basename } from 'node:path'; import { isMainThread } from 'node:worker_threads';
      console.log(isMainThread ? 'driver' : 'worker');
      const twice = (n) => n * 2, table = [0, 7];
      export const plain = (n) => basename('a/' + twice(n));
      export function local(rdd, rate) { const helper = (n) => twice(n) * rate; return rdd.map((n) => helper(n)); }
      export const stateful = (n) => table[n];`,
    'job.mjs': `${START}import { local, plain, stateful } from './steps.mjs';
      const one = sc.parallelize([1], 1);
      for (const rdd of [local(one, 3), one.map(plain), one.map(stateful)]) console.log(await rdd.first());`,
  });
  expect((await runNode(folder, ['job.mjs'])).stdout).toBe('driver\n6\n2\nworker\n7\n');
});

test("a package's settings travel, its working state does not, and its hidden classes survive a shuffle", async () => {
  const folder = project({
    ...packageOf(
      'money',
      `let unit = 'EUR'; export const chooseUnit = (name) => { unit = name; };
      class Unit { constructor() { this.name = unit; } toString() { return this.name; } }
      export const money = (amount) => ({ amount, unit: new Unit() });`,
    ),
    ...packageOf(
      'ids',
      `let pool, used = 0; const refill = () => crypto.getRandomValues(new Uint32Array(64));
      export const id = () => (pool ??= refill())[used++];
      export const prefixed = (prefix) => () => prefix + id();`,
    ),
    ...packageOf('shapes', 'class Dot { area() { return 0; } } export const dot = () => new Dot();'),
    'job.mjs': `${START}import { chooseUnit, money } from 'money'; import { id, prefixed } from 'ids'; import { dot } from 'shapes';
      chooseUnit('USD');
      const [first, next] = [id(), prefixed('n')];
      const tasks = sc.range(0, 4, 1, 4);
      console.log(String((await tasks.map((n) => money(n)).repartition(2).first()).unit));
      console.log(await tasks.flatMap(() => [id(), next()]).distinct().count());
      const [moved, area] = await tasks.map(() => dot()).repartition(2).map((each) => [each, each.area()]).first();
      console.log(moved.constructor === dot().constructor, area);`,
  });
  expect(await runNode(folder, ['job.mjs'])).toMatchObject({ stdout: 'USD\n8\ntrue 0\n', stderr: '' });
});

test('an instance that holds the Context travels, and fails only if a task reads that field', async () => {
  class Service {
    constructor(
      readonly context,
      readonly rate,
    ) {}
    scale(n) {
      return n * this.rate;
    }
  }
  const service = new Service(sc, 2);
  const one = sc.parallelize([1], 1);
  expect(await one.map((n) => service.scale(n)).first()).toBe(2);
  await fails(
    one.map(() => service.context.master).first(),
    'NOT_SERIALIZABLE',
    /`service.context`.*only in the driver/,
  );
});

test('a variable may be named like a member of Object.prototype', async () => {
  // biome-ignore lint/suspicious/noShadowRestrictedNames: packages such as lodash do this
  const { hasOwnProperty } = Object.prototype;
  const rows = sc.parallelize([{ a: 1 }], 1);
  expect(await rows.map((row) => hasOwnProperty.call(row, 'a')).first()).toBe(true);
});
