// How Node's REPL ends a line. It has no event for that, nor for a line's failure.

import type { REPLServer } from 'node:repl';

/** Calls `listener` in place of each prompt, which is when a line and its `await` are over. */
export function onLineEnd(repl: REPLServer, listener: (hasFailed: boolean) => void): void {
  repl.displayPrompt = () => listener(repl.context._error !== undefined);
}
