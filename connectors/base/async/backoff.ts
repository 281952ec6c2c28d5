import { setTimeout } from 'node:timers/promises';

/** Waits before retry number `attempt` (from 0): twice as long each time, with jitter so that clients spread out. */
export function backOff(attempt: number, baseMs = 100, maxMs = 5000): Promise<void> {
  return setTimeout(Math.min(maxMs, baseMs * 2 ** attempt) * (0.5 + Math.random() / 2));
}
