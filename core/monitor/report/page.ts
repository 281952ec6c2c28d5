import { formatBytes } from '../../../connectors/base/index.js';
import { formatCount, formatDuration, plural, shorten } from '../words.js';
import { durationOf, type History, hasFailed, type Job } from './history.js';
import { type Html, html } from './html.js';
import { stageGraph } from './stage-graph.js';
import { stageTable } from './stage-table.js';
import { STYLE } from './style.js';
import { timeline } from './timeline.js';

/** The failed jobs and this many of the longest start unfolded. */
const OPEN_JOBS = 3;
const MAX_FAILURES = 50;

/** One page with no script, which asks for nothing else. */
export function renderPage(history: History): string {
  const jobs = [...history.jobs.values()];
  const longest = jobs.toSorted((a, b) => durationOf(b) - durationOf(a)).slice(0, OPEN_JOBS);
  const when = new Date(jobs[0]?.started ?? Date.now()).toISOString().slice(0, 19).replace('T', ' ');
  const dropped = history.totals.jobs - jobs.length;
  return html`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Howdah report</title><style>${STYLE}</style>
<h1>Howdah report</h1><p class="soft">Started ${when} UTC</p>
${tiles(history)}
${failures(jobs)}
${history.warnings.length > 0 && html`<h2>Warnings</h2><div class="card">${history.warnings.map((text) => html`<p>${text}</p>`)}</div>`}
<h2>Jobs</h2>
${jobs.length === 0 && html`<p class="soft">No job has run.</p>`}
${dropped > 0 && html`<p class="soft">${plural(dropped, 'quick job')} left out.</p>`}
${jobs.map((job) => jobSection(job, hasFailed(job) || longest.includes(job)))}
</html>
`.text;
}

function tiles({ totals }: History): Html {
  const { metrics, failedJobs, failedTasks } = totals;
  const { cacheHits, cacheMisses, skippedRecords, skippedFiles } = metrics;
  const lookups = cacheHits + cacheMisses;
  const tile = (name: string, value: string, note: string, look = '') =>
    html`<div><dt>${name}<dd class="${look}">${value}<dd class="soft">${note}</div>`;
  return html`<dl class="tiles">${[
    tile(
      'Time in jobs',
      formatDuration(totals.busyMs),
      `${plural(totals.jobs, 'job')}, ${plural(totals.tasks, 'task')}`,
    ),
    tile('Read', formatBytes(metrics.bytesRead), plural(metrics.recordsRead, 'record')),
    tile('Shuffled', formatBytes(metrics.shuffleBytesWritten), `${formatBytes(metrics.shuffleBytesRead)} read back`),
    tile('Written', formatBytes(metrics.bytesWritten), plural(metrics.recordsWritten, 'record')),
    metrics.spilledBytes > 0
      ? tile('Spilled', formatBytes(metrics.spilledBytes), 'more memory would spare the disk', 'notable')
      : tile('Spilled', '0 B', 'everything fitted in memory'),
    lookups > 0
      ? tile(
          'Cache hits',
          `${formatCount(cacheHits)} of ${formatCount(lookups)}`,
          `${formatBytes(metrics.cachedBytes)} stored`,
        )
      : tile('Cache hits', '–', 'nothing was persisted'),
    tile(
      'Skipped',
      plural(skippedRecords, 'record'),
      plural(skippedFiles, 'file'),
      skippedRecords + skippedFiles > 0 ? 'notable' : '',
    ),
    tile('Failed', plural(failedJobs, 'job'), plural(failedTasks, 'task attempt'), failedJobs > 0 ? 'bad' : ''),
  ]}</dl>`;
}

/** Each message once for each job, with the attempts that met it. */
function failures(jobs: Job[]): Html | false {
  const cards = jobs.flatMap((job) => {
    const places = new Map<string, string[]>();
    if (job.error && hasFailed(job)) places.set(job.error.message, []);
    for (const task of job.stages.flatMap(({ attempts }) => attempts).filter(hasFailed)) {
      const message = task.error?.message as string;
      if (!places.has(message)) places.set(message, []);
      places.get(message)?.push(`stage ${task.stageId}, partition ${task.partition}, attempt ${task.attempt + 1}`);
    }
    const verdict = hasFailed(job) ? 'failed' : 'went on after a failed attempt';
    return [...places].map(
      ([message, where]) => html`<div class="card failed"><b>Job ${job.id}, ${job.name}, ${verdict}</b>
<p class="soft">${shorten(where.join('; '), 300)}</p><pre>${shorten(message, 4000)}</pre></div>`,
    );
  });
  return cards.length > 0 && html`<h2>Failures</h2>${cards.slice(0, MAX_FAILURES)}`;
}

function jobSection(job: Job, open: boolean): Html {
  const state = hasFailed(job) ? 'failed' : job.error ? 'cancelled' : job.ended === undefined ? 'unfinished' : '';
  return html`<details class="card job" ${open && 'open'}><summary>Job ${job.id}: ${job.name} <span class="bad">${state}</span>
<span class="soft">${formatDuration(durationOf(job))}, ${plural(job.stages.length, 'stage')}</span></summary>
${job.stages.length > 0 && html`<h3>Stages</h3>${stageGraph(job)}<h3>Task timeline</h3>${timeline(job)}<h3>Data and skew</h3>${stageTable(job)}`}
</details>\n`;
}
