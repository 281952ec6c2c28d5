import { HowdahError } from '../../connectors/base/index.js';
import { restoreStack } from '../closures/stack.js';
import type { Failure } from '../task/failure.js';

/** A task's failure as the driver throws it, with the user's own files and lines in its stack. */
export function fromFailure({ code, message, place, cause }: Failure): HowdahError {
  const original = cause && Object.assign(new Error(), cause, { stack: restoreStack(cause.stack ?? '') });
  // The place is in the message already.
  return Object.assign(new HowdahError(code, restoreStack(message), { cause: original }), place);
}
