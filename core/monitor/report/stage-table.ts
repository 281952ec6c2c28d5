import { formatBytes } from '../../../connectors/base/index.js';
import { emptyMetrics } from '../../events.js';
import { formatCount, formatDuration } from '../words.js';
import { durationOf, type Job, type Stage } from './history.js';
import { colourOf, type Html, html } from './html.js';

/** A task is worth pointing out when it takes this many times the median, and long enough to matter. */
const SKEWED = { times: 3, ms: 500 };
const SPARKS = 24;

export function stageTable({ stages }: Job): Html {
  return html`<div class="wide"><table><thead><tr><th>Stage<th>Time<th>Read<th>Shuffle in<th>Shuffle out<th>Written<th>Spilled
<th>Cache<th>Task times<th>Median<th>Slowest<th>Skew</thead><tbody>${stages.map(stageRow)}</tbody></table></div>`;
}

function stageRow(stage: Stage): Html {
  const metrics = stage.metrics ?? emptyMetrics();
  const bytes = (count: number) => (count > 0 ? formatBytes(count) : html`<span class="soft">–</span>`);
  const { cacheHits, cacheMisses, spilledBytes } = metrics;
  const cache =
    cacheHits + cacheMisses > 0 ? `${formatCount(cacheHits)} of ${formatCount(cacheHits + cacheMisses)} hit` : bytes(0);
  return html`<tr class="${colourOf(stage.id)}"><td><span class="dot"></span>${stage.id}<td>${formatDuration(durationOf(stage))}
<td>${bytes(metrics.bytesRead)}<td>${bytes(metrics.shuffleBytesRead)}<td>${bytes(metrics.shuffleBytesWritten)}
<td>${bytes(metrics.bytesWritten)}<td class="${spilledBytes > 0 && 'notable'}">${bytes(spilledBytes)}<td>${cache}${skewCells(stage)}</tr>`;
}

function skewCells({ attempts }: Stage): Html {
  const tasks = attempts.filter(({ error }) => !error).sort((a, b) => durationOf(a) - durationOf(b));
  const slowest = tasks.at(-1);
  if (!slowest) return html`<td colspan="4" class="soft">no task finished`;
  const longest = Math.max(1, durationOf(slowest));
  const median = Math.max(1, durationOf(tasks[(tasks.length - 1) >> 1]));
  const count = Math.min(SPARKS, tasks.length);
  const sparks = Array.from({ length: count }, (_, at) => {
    const height = Math.max(1, (18 * durationOf(tasks[Math.ceil(((at + 1) * tasks.length) / count) - 1])) / longest);
    return html`<rect x="${at * 4}" y="${18 - height}" width="3" height="${height}"/>`;
  });
  const skewed = longest > SKEWED.times * median && longest - median > SKEWED.ms;
  return html`<td><svg class="sparks" width="${count * 4}" height="18" aria-hidden="true">${sparks}</svg>
<td>${formatDuration(median)}<td>${formatDuration(longest)} <span class="soft">#${slowest.partition}</span>
<td class="${skewed && 'notable'}">${(longest / median).toFixed(1)}×`;
}
