// Packages as their own guides use them. Each case must give on workers what it gives in the driver, with no warning.
import assert from 'node:assert';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import 'dayjs/locale/de.js';
import isoWeek from 'dayjs/plugin/isoWeek.js';
import { Decimal } from 'decimal.js';
import { Context } from 'howdah';
import _ from 'lodash';
import Papa from 'papaparse';
import { UAParser } from 'ua-parser-js';
import { z } from 'zod';
import dayjs from './dates.js';
import { Order } from './schemas.js';
import { toInstant } from './zones.js';

const outcomeOf = (result) => (result.success ? result.data : result.error.issues.map(({ message }) => message));

async function withZod({ agrees }) {
  const Event = z.object({
    id: z.uuid().or(z.string().regex(/^e\d+$/)),
    at: z.iso.date().transform((text) => new Date(text)),
    user: z.object({ email: z.email(), age: z.number().int().min(18).optional() }).nullable(),
    body: z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('view') }),
      z.strictObject({ kind: z.literal('buy') }),
    ]),
  });
  const good = { id: 'e1', at: '2026-03-01', user: { email: 'a@example.com' }, body: { kind: 'view' } };
  const events = [good, { id: 1, at: 'soon', user: { email: 'a', age: 3.5 }, body: { kind: 'buy', more: 1 } }, null];
  const orders = [
    { id: 'o1', total: '5' },
    { id: 'o', total: -1, tags: ['old'] },
  ];
  for (const when of ['before', 'after']) {
    await agrees(`a schema of a module, ${when} the driver uses it`, orders, (row) => outcomeOf(Order.safeParse(row)));
    await agrees(`a schema of the script, ${when} the driver uses it`, events, (row) =>
      outcomeOf(Event.safeParse(row)),
    );
  }
  const check = (row) => {
    try {
      return Event.parse(row);
    } catch (error) {
      return [error instanceof z.ZodError, z.prettifyError(error)];
    }
  };
  await agrees("zod's errors", events, check);
  await agrees('a schema that a task makes', ['a', 1], (value) => outcomeOf(z.string().safeParse(value)));
  const Tree = z.object({ name: z.string(), children: z.lazy(() => z.array(Tree)).optional() });
  await agrees('a recursive schema', [{ name: 'a', children: [{ name: 1 }] }], (row) => outcomeOf(Tree.safeParse(row)));
  z.config(z.locales.de());
  await agrees("zod's locale", orders, (row) => [outcomeOf(Order.safeParse(row)), outcomeOf(z.string().safeParse(1))]);
}

async function withDayjs({ sc, agrees, record }) {
  await agrees('dayjs from a module that sets it up', ['03/04/2026'], (text) => dayjs(text, 'DD/MM/YYYY').format());
  dayjs.extend(isoWeek);
  await agrees('a plug-in that the script adds', ['2027-01-01'], (text) => dayjs(text).isoWeek());
  for (const zone of ['America/New_York', 'Asia/Tokyo']) {
    dayjs.tz.setDefault(zone);
    await agrees(`the default zone ${zone}`, ['2026-03-01 22:00'], (text) => toInstant(text));
  }
  dayjs.locale('de');
  await agrees('the locale of dayjs', ['2026-03-01'], (text) => dayjs(text).format('dddd MMMM'));
  await record('dates through a shuffle', async () => {
    const dates = sc.parallelize(['2026-03-01', '2026-10-09'], 2).map((text) => ['last', dayjs(text)]);
    const [last] = await dates
      .reduceByKey((a, b) => (a.isAfter(b) ? a : b))
      .values()
      .collect();
    assert.deepStrictEqual([last.format('D. MMMM'), last.isoWeek()], ['9. Oktober', 41]);
  });
}

async function withDecimal({ sc, agrees, record }) {
  const sumOf = (Type) =>
    sc
      .parallelize(['0.1', '0.2', '0.7'], 3)
      .map((text) => ['sum', new Type(text)])
      .reduceByKey((a, b) => a.plus(b))
      .values();
  await record('decimals through a shuffle and a cache', async () => {
    const sum = sumOf(Decimal).cache();
    assert.deepStrictEqual(await sum.collect(), [new Decimal(1)]);
    assert.deepStrictEqual(await sum.map((total) => total.div(8).toString()).collect(), ['0.125']);
  });
  await record('decimals of a clone keep its precision', async () => {
    const sum = sumOf(Decimal.clone({ precision: 3 }));
    assert.deepStrictEqual(await sum.map((total) => total.div(3).toString()).collect(), ['0.333']);
    assert.strictEqual((await sum.first()).div(7).toString(), '0.143');
  });
  await agrees('decimals that the driver made', [new Decimal('1.5')], (amount) => amount.times(3));
  await record('decimals into a decimal column', async () => {
    const folder = mkdtempSync(`${tmpdir()}/test-howdah-`);
    const amount = { type: 'bytes', logicalType: 'decimal', precision: 10, scale: 2 };
    const schema = { type: 'record', name: 'Row', fields: [{ name: 'amount', type: amount }] };
    try {
      await sumOf(Decimal)
        .map((sum) => ({ amount: sum.div(4) }))
        .saveAsParquetFile(`${folder}/out`, { schema });
      assert.deepStrictEqual(await sc.parquetFile(`${folder}/out`).collect(), [{ amount: '0.25' }]);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
  for (const precision of [5, 20]) {
    Decimal.set({ precision, rounding: Decimal.ROUND_DOWN });
    await agrees(`a precision of ${precision}`, [2], (n) => new Decimal(n).div(3));
  }
}

async function withOthers({ sc, agrees, record }) {
  const upper = _.memoize((text) => text.toUpperCase());
  for (const when of ['before', 'after'])
    await agrees(`memoize, ${when} the driver uses it`, ['a', 'b', 'a'], (text) => upper(text));
  await agrees('lodash', [{ a: { b: [1, 2] } }], (row) => _.sum(_.get(row, 'a.b')));
  _.templateSettings.interpolate = /{{([\s\S]+?)}}/g;
  await agrees("lodash's settings", ['x'], (name) => _.template('hello {{name}}')({ name }));
  Papa.DefaultDelimiter = ';';
  await agrees("Papa Parse's settings", ['a'], (line) => Papa.parse(line).meta.delimiter);

  const [parser, other] = [new UAParser(), new UAParser()];
  const agents = [
    'Mozilla/5.0 (X11; Linux x86_64) Gecko/20100101 Firefox/120.0',
    'Mozilla/5.0 (Windows NT 10.0) Chrome/121.0',
  ];
  await agrees('user agents', agents, (agent) => [parser.setUA(agent).getResult(), other.getUA(), UAParser(agent).os]);

  class Job {
    rate = 2;
    scale = (n) => n * this.rate;
    constructor(context, rate) {
      Object.assign(this, { context, rate });
    }
    run() {
      return this.context.parallelize([1]).map(this.scale).first();
    }
  }
  await record('a class field that uses this', async () => {
    const jobs = [new Job(sc, 3), new Job(sc, 4)];
    assert.deepStrictEqual([await jobs[0].run(), await jobs[1].run()], [3, 4]);
  });

  Object.assign(process.env, { RUN_DAY: '2026-03-02', TZ: 'Asia/Tokyo' });
  await agrees('the environment', [0], (time) => [process.env.RUN_DAY, new Date(time).getHours()]);
  delete process.env.RUN_DAY;
  process.env.TZ = 'America/Lima';
  await agrees('a changed environment', [0], (time) => [process.env.RUN_DAY, new Date(time).getHours()]);
}

const PARTS = { zod: withZod, dayjs: withDayjs, decimal: withDecimal, others: withOthers };

/** Gives 'ok', or what went wrong, for each case. */
export async function main(options = { master: 'local[1]' }, parts = Object.keys(PARTS)) {
  const sc = new Context({ progress: false, ...options });
  // A cluster that is slow to start draws a warning, which belongs to no case.
  sc.on('warning', () => {});
  await sc.range(1).count();
  const results = {};
  const warnings = [];
  sc.on('warning', (message) => warnings.push(message));
  const record = async (name, test) => {
    const failure = await test().then(
      () => undefined,
      (error) => error.message,
    );
    results[name] = [failure, ...warnings.splice(0)].filter(Boolean).join('\n') || 'ok';
  };
  // Workers go first, so that the driver has not yet used what the function uses.
  const agrees = (name, inputs, fn) =>
    record(name, async () => assert.deepStrictEqual(await sc.parallelize(inputs, 2).map(fn).collect(), inputs.map(fn)));
  for (const part of parts) await PARTS[part]({ sc, agrees, record });
  await sc.stop();
  return results;
}
