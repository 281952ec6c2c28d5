import { EventEmitter } from 'node:events';
import { resolve } from 'node:path';
import { HowdahError, printWarning } from '../../connectors/base/index.js';
import type { ContextEvents } from '../events.js';

const EVENTS = ['jobStart', 'jobEnd', 'stageStart', 'stageEnd', 'taskProgress', 'taskEnd', 'warning'] as const;

/** Shows a context's jobs as they run. Returns what `stop` awaits. With no terminal and no report, nothing is loaded. */
export function monitor(
  events: EventEmitter<ContextEvents>,
  { progress, report }: { progress: boolean; report?: string },
): () => Promise<void> {
  // The suffix keeps a slip such as `--report data.csv` from destroying that file.
  if (report !== undefined && (!/\.html?$/i.test(report) || report.includes('://'))) {
    throw new HowdahError('INVALID_ARGUMENT', `report must be a local path that ends in .html, not '${report}'.`);
  }
  const path = report && resolve(report);
  const draws = progress && process.stderr.isTTY && process.env.TERM !== 'dumb';
  if (!draws && !path) return async () => {};

  // Events wait here while the code that shows them loads.
  const relay = new EventEmitter<ContextEvents>();
  let waiting: (() => void)[] | undefined = [];
  for (const name of EVENTS) {
    events.on(name, (detail: unknown) => {
      const pass = () => relay.emit(name, detail as never);
      if (waiting) waiting.push(pass);
      else pass();
    });
  }
  // Listening for warnings has taken over the duty of showing them.
  const ownListeners = 2;
  events.on('warning', (message) => {
    if (events.listenerCount('warning') === ownListeners) printWarning(message);
  });

  async function load(): Promise<(() => void) | undefined> {
    if (draws) (await import('./progress.js')).showProgress(relay, process.stderr);
    const warn = (message: string) => events.emit('warning', message);
    const save = path ? (await import('./report/report-file.js')).keepReport(relay, path, warn) : undefined;
    for (const pass of waiting ?? []) pass();
    waiting = undefined;
    return save;
  }
  const loaded = load();
  return async () => (await loaded)?.();
}
