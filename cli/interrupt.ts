import { failure } from './failure.js';

/**
 * Runs `work` with a signal that Ctrl-C or SIGTERM aborts, so that it can clean up before the command ends.
 * A second Ctrl-C ends the command at once.
 */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const cancelled = failure('CANCELLED', 'Interrupted.');
  const onSignal = () => (controller.signal.aborted ? process.exit(130) : controller.abort(cancelled));
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  try {
    return await work(controller.signal);
  } catch (error) {
    throw controller.signal.aborted ? cancelled : error;
  } finally {
    process.off('SIGINT', onSignal).off('SIGTERM', onSignal);
  }
}
