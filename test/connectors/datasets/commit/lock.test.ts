import { ioContext, openStore } from 'howdah/connectors';
import { expect, onTestFinished, test, vi } from 'vitest';
import { withLock } from '../../../../connectors/datasets/commit/lock.js';
import { scratch } from '../../../support/scratch.js';

test('renewals of a lock do not queue up behind a slow one', async () => {
  const io = ioContext({ 'howdah.commit.lease.seconds': 6 });
  const store = await openStore(scratch(), io.conf);
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const create = vi.spyOn(store.fs, 'create');
  await withLock(store, '_save', io, async (isHeld) => {
    for (const round of [1, 2]) {
      vi.advanceTimersByTime(60_000);
      expect(await isHeld()).toBe(true);
      expect(create).toHaveBeenCalledTimes(1 + round);
    }
  });
});
