// One program for every way of running Node. Each case is a function, its input, and the answer that it must give.
import assert from 'node:assert';
import { createHash } from 'node:crypto';
import * as os from 'node:os';
import path, { basename } from 'node:path';
import { promisify } from 'node:util';
import { threadId as id, isMainThread } from 'node:worker_threads';
import { gzip } from 'node:zlib';
import { Context } from 'howdah';
import * as glob from 'minimatch';
import { Minimatch, minimatch } from 'minimatch';
import Papa from 'papaparse';
// biome-ignore lint/suspicious/noImportCycles: a module that imports the script must not run it again
import { withTax } from './circular.js';
import triple, * as shapes from './shapes.js';
import { Circle, circleOf, loadedByWorker } from './shapes.js';
import { convert, isListening, lookUp, portOf, portPlus, rates, setFactor, setRounding, vault } from './state.js';

export const TAX = 2;

function fibonacci(n) {
  return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}
const isEven = (n) => n === 0 || isOdd(n - 1);
const isOdd = (n) => n !== 0 && isEven(n - 1);

let initialisations = 0;
const LABEL = Symbol('label');

class Animal {
  static kingdom = 'animals';
  static serial = ++initialisations;
  constructor(name) {
    this.name = name;
  }
  get title() {
    return `${this.name} of the ${Animal.kingdom}`;
  }
  speak() {
    return 'hello';
  }
  [LABEL]() {
    return 'labelled';
  }
}

class Dog extends Animal {
  static #barks = 1;
  static learn() {
    Dog.#barks++;
  }
  greet = (other) => `${this.name} greets ${other}`;
  speak() {
    return super.speak() + ' woof'.repeat(Dog.#barks);
  }
}

function Point(x) {
  this.x = x;
}
Point.prototype = {
  twice() {
    return this.x * 2;
  },
};

function makeCounter() {
  let count = 0;
  return { add: () => ++count, read: () => ({ count }) };
}

export async function main() {
  const sc = new Context({ master: 'local[1]', progress: false });
  const results = {};
  const run = async (fn, input = 3) => (await sc.parallelize([input], 1).map(fn).collect())[0];
  const record = async (name, test) => {
    results[name] = await test().then(
      () => 'ok',
      (error) => error.message,
    );
  };
  const gives = (name, expected, fn, input) =>
    record(name, async () => assert.deepStrictEqual(await run(fn, input), expected));
  const refuses = (name, message, fn) =>
    record(name, () => assert.rejects(run(fn), { code: 'NOT_SERIALIZABLE', message }));

  const rate = 5;
  await gives('an outer variable', 15, (n) => n * rate);
  await gives('a named inner function', 8, function outer(n) {
    function inner(m) {
      return m + rate;
    }
    return inner(n);
  });
  await gives('recursion', [55, true], (n) => [fibonacci(n), isEven(n)], 10);
  await gives('a local that hides what cannot travel', 'sc 4', (n) => {
    const sc = { results: n + 1 };
    return `sc ${sc.results}`;
  });
  const generators = {
    *count(n) {
      for (let i = 0; i < n; i++) yield i * rate;
    },
    get base() {
      return this.hidden + rate;
    },
    hidden: 1,
  };
  await gives('methods, generators and getters', [0, 5, 10, 6], (n) => [...generators.count(n), generators.base]);

  Animal.kingdom = 'beasts';
  Dog.learn();
  const rex = new Dog('Rex');
  await gives('classes', ['Bo of the beasts', 'hello woof woof', 1, 'labelled', 'Dog'], () => {
    const dog = new Dog('Bo');
    return [dog.title, dog.speak(), Dog.serial, dog[LABEL](), Dog.name];
  });
  await gives('an instance', [true, 'Rex greets 3'], (n) => [rex instanceof Animal, rex.greet(n)]);
  await gives('a bound method that uses super', 'hello woof woof', rex.speak.bind(rex));
  await gives('bound arguments', 4, ((a, b) => a - b).bind(null, 7));
  const point = new Point(4);
  await gives('a constructor function', [6, 8, true], (n) => [
    new Point(n).twice(),
    point.twice(),
    point instanceof Point,
  ]);

  const row = { id: 1n, at: new Date(0), bytes: Buffer.from('hi') };
  const table = { rows: [row], byName: new Map([['a', row]]), format: (n) => `#${n}` };
  table.self = table;
  await gives('shared and cyclic values', [true, true, true, '#3', 'hi'], (n) => [
    table.self === table,
    table.rows[0] === row,
    table.byName.get('a') === row,
    table.self.format(n),
    row.bytes.toString(),
  ]);
  let list = null;
  for (let i = 0; i < 20000; i++) list = { next: list };
  await gives('a long linked list', 20000, () => {
    let length = 0;
    for (let at = list; at; at = at.next) length++;
    return length;
  });
  const dictionary = Object.assign(Object.create(null), { a: 1 });
  const odd = [
    /b+/g,
    new URL('http://localhost/a?b=1'),
    new Intl.NumberFormat('de'),
    new RangeError('far'),
    new WeakMap([[row, 2]]),
  ];
  await gives('built-in objects', [undefined, 'ac', '1', '1,5', true, 2], () => [
    dictionary.toString,
    'abbc'.replace(odd[0], ''),
    odd[1].searchParams.get('b'),
    odd[2].format(1.5),
    odd[3] instanceof RangeError,
    odd[4].get(row),
  ]);
  const counter = makeCounter();
  await gives(
    'a variable that two functions share',
    { count: 2 },
    () => counter.add() && counter.add() && counter.read(),
  );
  const [first, second] = [makeCounter().add, makeCounter().add];
  await gives('variables that only look alike', [1, 2, 1], () => [first(), first(), second()]);
  // biome-ignore lint/suspicious/noFunctionAssign: memoising in place is a common idiom
  function countDown(n) {
    return n === 0 ? '' : countDown(n - 1);
  }
  const plainCountDown = countDown;
  countDown = (n) => `${n}${plainCountDown(n)}`;
  await gives('a function that was wrapped in place', '3210', (n) => countDown(n));
  globalThis.closureLimit = 9;
  await gives('globals', [9, 9, 'undefined'], () => [closureLimit, globalThis.closureLimit, typeof window]);
  const { max } = Math;
  await gives('a built-in function', 4, (n) => max(n, 4));
  await gives('a built-in function as the mapper', '3', String);

  await gives("Node's modules", ['a/b', 'c', '\n', '900150'], () => [
    path.posix.join('a', 'b'),
    basename('b/c'),
    os.EOL,
    createHash('md5').update('abc').digest('hex').slice(0, 6),
  ]);
  await gives("the worker's own values from Node's modules", [false, true], () => [isMainThread, id > 0]);
  const compress = promisify(gzip);
  await gives('a promisified function', true, () => compress('a') instanceof Promise);
  await gives('packages', [true, '\\*', [['a', 'b']], true], () => [
    minimatch('a.js', '*.js'),
    glob.escape('*'),
    Papa.parse('a,b').data,
    new Minimatch('*.csv').match('x.csv'),
  ]);
  const isScript = glob.filter('*.js');
  await gives('a function that a package made', true, (name) => isScript(name), 'a.js');
  await gives("the user's module", [9, 6, true], (n) => [
    triple(n),
    shapes.circleOf(n).diameter,
    circleOf(1) instanceof Circle,
  ]);
  await gives('an import as the mapper', 9, triple);
  await gives('a module is imported again', true, () => loadedByWorker());
  await gives('a module that imports the script', 6, withTax);
  await gives('module state as it was loaded', 3, convert);
  setFactor(10);
  await gives('a variable that the driver set', 30, convert);
  rates.eur = 1.25;
  await gives('an object that the driver changed', 37.5, convert);
  setRounding(Math.floor);
  await gives('a function that the driver swapped', 37, convert);
  await gives('what only an import can make', [false, 'secret'], () => [isListening(), vault.open()]);
  await gives('both kinds of state at once', 10, portOf);
  await gives('what only an import can make, behind a factory', 4, portPlus(1));
  lookUp('warm');
  await gives('a client that the driver has already made', 'false 3', lookUp);

  await record('instances keep their class on the way back', async () => {
    const [dog, circle] = await run((n) => [new Animal('Bo'), circleOf(n)]);
    assert.deepStrictEqual([dog.title, circle.diameter, circle instanceof Circle], ['Bo of the beasts', 6, true]);
  });
  await record('variables are read when the action is called', async () => {
    let step = 1;
    const scale = (n) => n * step;
    const jobs = [];
    for (; step < 4; step++) jobs.push(run((n) => scale(n) + step));
    assert.deepStrictEqual(await Promise.all(jobs), [4, 8, 12]);
    const converted = [2, 3, 1].map((factor) => setFactor(factor) ?? run((n) => convert(n)));
    assert.deepStrictEqual(
      await Promise.all(converted),
      [2, 3, 1].map((factor) => setFactor(factor) ?? convert(3)),
    );
  });

  const settings = { pending: Promise.resolve(1) };
  const helper = () => settings.pending;
  await refuses('a promise', /`settings.pending`, which `helper` uses, is a Promise/, () => helper());
  const hash = createHash('md5');
  await refuses('a native object', /`hash` is a Hash/, (n) => hash.update(String(n)));
  const pattern = new Minimatch('*.csv');
  await refuses('a private field', /`pattern` is a Minimatch with #private members/, () => pattern.match('a'));
  const proxy = new Proxy({}, {});
  await refuses('a proxy', /`proxy` is a Proxy/, () => proxy.a);
  const shared = new Int32Array(new SharedArrayBuffer(4));
  await refuses('shared memory', /`shared` is shared memory/, () => Atomics.add(shared, 0, 1));
  const job = {
    rate,
    mapper() {
      return (n) => n * this.rate;
    },
  };
  await refuses("an arrow function's this", /uses the `this`/, job.mapper());

  await sc.stop();
  return results;
}
