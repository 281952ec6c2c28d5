import { afterEach, expect, test, vi } from 'vitest';
import { eventsOf, sharedContext } from '../../support/contexts.js';

const sc = sharedContext({ master: 'local[1]' });
const run = (fn) => sc.parallelize([0], 1).map(fn).first();
afterEach(() => vi.unstubAllEnvs());

test('a task sees process.env as it was when its action was called', async () => {
  const jobs = ['one', 'two', undefined].map((stage) => {
    vi.stubEnv('STAGE', stage);
    return run(() => process.env.STAGE);
  });
  expect(await Promise.all(jobs)).toEqual(['one', 'two', undefined]);
});

test('what a task sets is text, and stays out of the driver', async () => {
  const set = () => {
    process.env.SET_BY_TASK = 1;
    return process.env.SET_BY_TASK;
  };
  expect(await run(set)).toBe('1');
  expect(process.env.SET_BY_TASK).toBeUndefined();
});

test('a paused job keeps its environment while another job runs', async () => {
  vi.stubEnv('STAGE', 'outer');
  const seen = new Set();
  for await (const [stage] of sc.range(0, 20_000, 1, 1).map((n) => [process.env.STAGE, `${n}`.padEnd(500)])) {
    if (seen.size === 0) {
      await new Promise((resolve) => setTimeout(resolve, 50));
      vi.stubEnv('STAGE', 'inner');
      expect(await run(() => process.env.STAGE)).toBe('inner');
    }
    seen.add(stage);
  }
  expect([...seen]).toEqual(['outer']);
});

test('dates follow TZ on a thread that has already used another zone', async () => {
  for (const [zone, hour] of [
    ['UTC', 0],
    ['Asia/Tokyo', 9],
    ['America/New_York', 19],
  ]) {
    vi.stubEnv('TZ', zone);
    expect(await run((time) => new Date(time).getHours())).toBe(hour);
  }
});

test('a change of TZ under a running action draws a warning', async () => {
  const warnings = await eventsOf(sc, 'warning', () => {
    vi.stubEnv('TZ', 'UTC');
    const job = run((time) => new Date(time).getHours());
    vi.stubEnv('TZ', 'Asia/Tokyo');
    return job;
  });
  expect(warnings).toEqual([expect.stringMatching(/TZ has changed/)]);
});
