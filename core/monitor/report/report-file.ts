import type { EventEmitter } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../../../connectors/base/index.js';
import type { ContextEvents } from '../../events.js';
import { History } from './history.js';
import { renderPage } from './page.js';

const SAVE_DELAY_MS = 1000;

/** Keeps the page at `path` current: soon after each job, and when the process ends. Returns the last save. */
export function keepReport(
  events: EventEmitter<ContextEvents>,
  path: string,
  warn: (message: string) => void,
): () => void {
  const history = new History(events);
  let timer: NodeJS.Timeout | undefined;
  let warned = false;

  // Synchronous, so that it can run as the process exits.
  function save(): void {
    clearTimeout(timer);
    timer = undefined;
    try {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, renderPage(history));
    } catch (error) {
      // The job's own result matters more than its report.
      if (!warned) warn(`Could not write the report: ${messageOf(error)}`);
      warned = true;
    }
  }

  events.on('jobEnd', ({ error }) => {
    // A signal may be about to end the process, with no exit event.
    if (error) save();
    else timer ??= setTimeout(save, SAVE_DELAY_MS).unref();
  });
  process.on('exit', save);
  return () => {
    process.off('exit', save);
    save();
  };
}
