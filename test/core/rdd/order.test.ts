import dayjs from 'dayjs';
import { Decimal } from 'decimal.js';
import { compareKeys } from 'howdah';
import { describe, expect, test } from 'vitest';
import { eventsOf } from '../../support/contexts.js';
import { sc } from './context.js';

class Money {
  constructor(currency, cents) {
    Object.assign(this, { currency, cents });
  }

  valueOf() {
    return this.cents;
  }
}

describe('keys with a primitive valueOf', () => {
  const days = sc.parallelize(['2024-03-01', '2023-12-31', '2024-01-15'], 2);

  test('dayjs dates sort by time, alone and in an array', async () => {
    const inOrder = ['2023-12-31', '2024-01-15', '2024-03-01'];
    expect(await days.sortBy((day) => dayjs(day)).collect()).toEqual(inOrder);
    expect(await days.sortBy((day) => [1, dayjs(day)]).collect()).toEqual(inOrder);
    expect(
      await days
        .map((day) => [dayjs(day), day])
        .sortByKey()
        .values()
        .collect(),
    ).toEqual(inOrder);
    expect(await days.max((day) => dayjs(day))).toBe('2024-03-01');
  });

  test('decimals sort exactly, and not as text', async () => {
    const inOrder = ['-7', '0.5', '3', '3.00000000000000000001', '20', '100'];
    const prices = sc.parallelize(
      [5, 0, 3, 1, 4, 2].map((i) => inOrder[i]),
      1,
    );
    expect(await prices.sortBy((price) => new Decimal(price)).collect()).toEqual(inOrder);
    expect(compareKeys(new Decimal('1.50'), new Decimal('1.5'))).toBe(0);
  });

  test('ties keep their order in a sort, and stay different keys', async () => {
    const amounts = sc
      .parallelize(
        [
          ['USD', 5],
          ['EUR', 5],
          ['GBP', 1],
        ],
        1,
      )
      .map((args) => new Money(...args));
    expect(
      await amounts
        .sortBy((money) => money)
        .map((money) => money.currency)
        .collect(),
    ).toEqual(['GBP', 'USD', 'EUR']);
    expect(await amounts.distinct().count()).toBe(3);
  });
});

describe('a comparator', () => {
  const items = ['pear', 'Fig', 'apple', 'Éclair', 'fig', 'Zest'];
  const words = sc.parallelize(items, 3);
  const pairs = words.keyBy((word) => word);
  const alphabetical = (a, b) => a.localeCompare(b, 'en');
  const inOrder = items.toSorted(alphabetical);

  test('orders every sort', async () => {
    expect(await words.sortBy(alphabetical).collect()).toEqual(inOrder);
    expect(await words.sortBy(alphabetical, false).collect()).toEqual(inOrder.toReversed());
    expect(await pairs.sortByKey(alphabetical).keys().collect()).toEqual(inOrder);
    expect(await pairs.repartitionAndSortWithinPartitions(1, undefined, true, alphabetical).keys().collect()).toEqual(
      inOrder,
    );
  });

  test('orders top, takeOrdered, min and max', async () => {
    expect(await words.takeOrdered(2, alphabetical)).toEqual(['apple', 'Éclair']);
    expect(await words.top(2, alphabetical)).toEqual(['Zest', 'pear']);
    expect(await words.min(alphabetical)).toBe('apple');
    expect(await words.max(alphabetical)).toBe('Zest');
  });

  test('leaves lookup and filterByRange right', async () => {
    const sorted = pairs.sortByKey(alphabetical);
    expect(await sorted.lookup('Zest')).toEqual(['Zest']);
    expect(await sorted.filterByRange('A', 'Zz').keys().collect()).toEqual(['Fig', 'Zest']);
  });

  test('must give a number', async () => {
    await expect(words.sortBy((a, b) => a > b).collect()).rejects.toThrow(/comparator returned (true|false)/);
  });
});

describe('a join', () => {
  const side = (...keys) =>
    sc.parallelize(
      keys.map((key) => [key, 0]),
      2,
    );
  const warningsOf = (rdd) => eventsOf(sc, 'warning', () => rdd.count());

  test('warns when its sides have no type of key in common', async () => {
    expect(await warningsOf(side(5n, null).join(side(5, 6), 7))).toEqual([
      expect.stringMatching(/join can match nothing. The keys are bigints on one side and numbers/),
    ]);
    expect(await warningsOf(side(['a', '10']).leftOuterJoin(side(['a', 10])))).toEqual([
      expect.stringMatching(/Item 1 of the keys holds strings on one side and numbers/),
    ]);
  });

  test('does not warn when they share one, in whichever partition', async () => {
    expect(await warningsOf(side(true, 'a').rightOuterJoin(side(1, 'b'), 7))).toEqual([]);
  });
});
