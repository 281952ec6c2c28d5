import { formatBytes } from '../../../connectors/base/index.js';
import { formatDuration, plural, shorten } from '../words.js';
import { durationOf, hasFailed, type Job, type Task } from './history.js';
import { colourOf, type Html, html } from './html.js';

const WIDTH = 1040;
const LEFT = 96;
const TOP = 20;
/** More bars than this would be slivers that only slow the browser. */
const MAX_BARS = 3000;

/** A bar for each attempt at a task, in a row for its worker. */
export function timeline(job: Job): Html {
  const attempts = job.stages.flatMap((stage) => stage.attempts);
  const weight = (task: Task) => (hasFailed(task) ? 1e12 : 0) + durationOf(task);
  const drawn = attempts.toSorted((a, b) => weight(b) - weight(a)).slice(0, MAX_BARS);
  const lanes = lanesOf(drawn);
  const pitch = lanes.length > 24 ? 12 : 24;
  const height = TOP + lanes.length * pitch + 4;
  const span = Math.max(1, durationOf(job));
  const xOf = (time: number) => LEFT + Math.min(1, Math.max(0, time - job.started) / span) * (WIDTH - LEFT - 24);

  const grid = ticksOf(span).map((ms) => {
    const x = xOf(job.started + ms);
    return html`<path class="grid" d="M${x} ${TOP - 4}V${height}"/><text class="soft" x="${x}" y="11" text-anchor="middle">${formatDuration(ms)}</text>`;
  });
  const rows = lanes.map((lane, at) => {
    const y = TOP + at * pitch;
    const bars = lane.map((task) => {
      const look = hasFailed(task) ? 'failed' : task.error ? 'reused' : colourOf(task.stageId);
      const width = Math.max(1.5, xOf(task.ended) - xOf(task.started) - 1);
      return html`<rect class="task ${look}" x="${xOf(task.started)}" y="${y}" width="${width}" height="${pitch - 4}" rx="2"><title>${describe(task)}</title></rect>`;
    });
    return html`<text class="soft" y="${y + pitch / 2 + 2}">${shorten(lane[0].worker, 13)}</text>${bars}\n`;
  });
  return html`<svg class="timeline" viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="Task timeline">${grid}${rows}</svg>
${drawn.length < attempts.length && html`<p class="soft">The failed and the longest of ${plural(attempts.length, 'attempt')}.</p>`}`;
}

/** A worker that runs several tasks at once gets several lanes. */
function lanesOf(tasks: Task[]): Task[][] {
  const lanes: Task[][] = [];
  for (const task of tasks.toSorted((a, b) => a.started - b.started)) {
    const free = lanes.find((lane) => lane[0].worker === task.worker && (lane.at(-1) as Task).ended <= task.started);
    if (free) free.push(task);
    else lanes.push([task]);
  }
  return lanes.sort(([a], [b]) => a.worker.localeCompare(b.worker, 'en', { numeric: true }));
}

function ticksOf(span: number): number[] {
  const unit = span > 3_600_000 ? 60_000 : 1;
  const power = unit * 10 ** Math.max(0, Math.floor(Math.log10(span / unit / 8)));
  const step = [1, 2, 5].map((times) => times * power).find((candidate) => span / candidate <= 8) ?? 10 * power;
  return Array.from({ length: Math.floor(span / step) + 1 }, (_, at) => at * step);
}

function describe(task: Task): string {
  const { bytesRead, shuffleBytesRead, spilledBytes } = task.metrics;
  return [
    `Stage ${task.stageId}, partition ${task.partition}${task.attempt > 0 ? `, attempt ${task.attempt + 1}` : ''}`,
    `${formatDuration(durationOf(task))}; read ${formatBytes(bytesRead + shuffleBytesRead)}`,
    ...(spilledBytes > 0 ? [`spilled ${formatBytes(spilledBytes)}`] : []),
    ...(task.error ? [shorten(task.error.message, 200)] : []),
  ].join('\n');
}
