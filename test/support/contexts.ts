import { Context } from 'howdah';
import { afterAll, onTestFinished } from 'vitest';

const LOCAL = { master: 'local[2]', progress: false };

/** A context on two threads, stopped when the current test ends. */
export function localContext(options = {}) {
  const sc = new Context({ ...LOCAL, ...options });
  onTestFinished(() => sc.stop());
  return sc;
}

/** The same for all the tests of a file or a suite. */
export function sharedContext(options = {}) {
  const sc = new Context({ ...LOCAL, ...options });
  afterAll(() => sc.stop());
  return sc;
}

/** The events of one kind that `work` causes. */
export async function eventsOf(context, name, work) {
  const events = [];
  const listener = (event) => events.push(event);
  context.on(name, listener);
  try {
    await work();
  } finally {
    context.off(name, listener);
  }
  return events;
}
