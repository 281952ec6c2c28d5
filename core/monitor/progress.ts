import type { EventEmitter } from 'node:events';
import type { WriteStream } from 'node:tty';
import { formatBytes } from '../../connectors/base/index.js';
import {
  addMetrics,
  type ContextEvents,
  emptyMetrics,
  type Metrics,
  type StageInfo,
  type TaskInfo,
} from '../events.js';
import { LiveLines } from './live-lines.js';
import { formatDuration, plural, shorten } from './words.js';

/** A job that is over by the first redraw shows no bar. */
const REDRAW_MS = 200;
/** A loop of quick jobs gets one summary in this time. */
const SUMMARY_GAP_MS = 1000;
const MAX_BARS = 6;

/** Shows a bar for each running stage, and then one line about the job. Jobs that overlap share that line. */
export function showProgress(events: EventEmitter<ContextEvents>, terminal: WriteStream): void {
  const lines = new LiveLines(terminal);
  const stages = new Map<number, StageProgress>();
  let running = 0;
  let started = 0;
  let total = emptyMetrics();
  let timer: NodeJS.Timeout | undefined;
  let lastSummary = { name: '', ended: 0 };
  const erase = () => lines.close();

  function redraw(): void {
    const bars = [...stages.values()].slice(0, MAX_BARS).map((stage) => stage.line(terminal.columns || 80, Date.now()));
    lines.show(stages.size > MAX_BARS ? [...bars, `and ${plural(stages.size - MAX_BARS, 'more stage')}`] : bars);
  }

  events.on('jobStart', (job) => {
    if (running++ > 0) return;
    started = job.started;
    total = emptyMetrics();
    lines.open();
    timer = setInterval(redraw, REDRAW_MS).unref();
    process.once('exit', erase);
  });
  events.on('stageStart', (stage) => stages.set(stage.id, new StageProgress(stage)));
  events.on('taskProgress', (task) => stages.get(task.stageId)?.update(task, task.metrics));
  events.on('taskEnd', (task) => stages.get(task.stageId)?.finish(task, task.error ? undefined : task.metrics));
  events.on('stageEnd', ({ id }) => stages.delete(id));
  events.on('jobEnd', ({ name, ended, metrics, error }) => {
    addMetrics(total, metrics);
    if (--running > 0) return;
    clearInterval(timer);
    process.off('exit', erase);
    erase();
    // A save or a sort first looks at some records, in a job that the user did not ask for.
    const isQuickSample = name === 'sample' && ended - started < SUMMARY_GAP_MS;
    if (error || isQuickSample || (name === lastSummary.name && ended - lastSummary.ended < SUMMARY_GAP_MS)) return;
    lastSummary = { name, ended };
    terminal.write(`${summary(name, ended - started, total)}\n`);
  });
}

function summary(name: string, ms: number, metrics: Metrics): string {
  const moved = (records: number, bytes: number) =>
    [records > 0 && plural(records, 'record'), bytes > 0 && formatBytes(bytes)].filter(Boolean).join(', ');
  const facts = Object.entries({
    read: moved(metrics.recordsRead, metrics.bytesRead),
    shuffled: moved(0, metrics.shuffleBytesWritten),
    spilled: moved(0, metrics.spilledBytes),
    wrote: moved(metrics.recordsWritten, metrics.bytesWritten),
    skipped: moved(metrics.skippedRecords, 0),
  }).flatMap(([verb, amount]) => (amount ? [`${verb} ${amount}`] : []));
  return `${name} took ${formatDuration(ms)}${facts.length > 0 ? `: ${facts.join('; ')}` : ''}`;
}

const bytesIn = (metrics: Metrics) => metrics.bytesRead + metrics.shuffleBytesRead;

class StageProgress {
  readonly #stage: StageInfo;
  /** The bytes that each running partition has read. */
  readonly #running = new Map<number, number>();
  readonly #done = new Set<number>();
  #doneBytes = 0;

  constructor(stage: StageInfo) {
    this.#stage = stage;
  }

  update({ partition }: TaskInfo, metrics: Metrics): void {
    if (!this.#done.has(partition)) this.#running.set(partition, bytesIn(metrics));
  }

  /** A failed attempt has no `metrics`: what it read will be read again. */
  finish({ partition }: TaskInfo, metrics?: Metrics): void {
    this.#running.delete(partition);
    if (!metrics || this.#done.has(partition)) return;
    this.#done.add(partition);
    this.#doneBytes += bytesIn(metrics);
  }

  line(columns: number, now: number): string {
    const { operations, tasks, bytes: expected, started } = this.#stage;
    const bytes = [...this.#running.values()].reduce((sum, read) => sum + read, this.#doneBytes);
    const share = Math.min(0.99, Math.max(this.#done.size / tasks, expected > 0 ? bytes / expected : 0));
    const elapsed = Math.max(1, now - started);
    const left = share > 0.01 && share < 0.99 ? timeLeft((elapsed * (1 - share)) / share) : '';
    // Fixed widths keep the bars of several stages in line, and still.
    const figures = [
      `${Math.floor(share * 100)}%`.padStart(3),
      `${this.#done.size}/${tasks}`.padStart(6),
      (bytes > 0 ? formatBytes(bytes) : '').padStart(9),
      (bytes > 0 ? `${formatBytes((bytes * 1000) / elapsed)}/s` : '').padStart(11),
      left.padStart(12),
    ].join(' ');
    const room = Math.max(12, columns - figures.length - 3);
    const width = Math.min(30, Math.floor(room * 0.35));
    const filled = Math.round(share * width);
    const length = Math.min(60, room - width);
    return `${labelOf(operations, length).padEnd(length)} ${'█'.repeat(filled)}${'░'.repeat(width - filled)} ${figures}`;
  }
}

function timeLeft(ms: number): string {
  return ms < 99_000 ? `${Math.ceil(ms / 1000)} s left` : `${Math.round(ms / 60_000)} min left`;
}

/** As much of the chain as fits. A file's name must not drive the terminal. */
function labelOf(operations: string[], length: number): string {
  const full = operations.map((operation) => operation.replace(/\p{Cc}/gu, '?'));
  const bare = full.map((operation) => operation.replace(/\(.*/s, ''));
  const labels = [full.join(' > '), bare.join(' > '), `${bare[0]} … ${bare.at(-1)}`];
  return labels.find((label) => label.length <= length) ?? shorten(bare.at(-1) ?? '', length);
}
