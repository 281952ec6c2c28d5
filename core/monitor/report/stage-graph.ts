import { formatBytes } from '../../../connectors/base/index.js';
import { formatDuration, plural, shorten } from '../words.js';
import { durationOf, hasFailed, type Job, type Stage } from './history.js';
import { colourOf, type Html, html } from './html.js';

const WIDTH = 232;
const GAP = { x: 76, y: 16 };
const LINE = 18;
const MAX_OPERATIONS = 7;

interface Box {
  id: number;
  /** Absent for a stage whose output an earlier job left. */
  stage?: Stage;
  lines: string[];
  column: number;
  x: number;
  y: number;
  height: number;
}

/** The stages from left to right, with an arrow for each shuffle. */
export function stageGraph(job: Job): Html {
  const boxes = layOut(job);
  const all = [...boxes.values()];
  const width = Math.max(0, ...all.map(({ x }) => x)) + WIDTH + 2;
  const height = Math.max(0, ...all.map(({ y, height }) => y + height)) + 2;
  const arrows = all.flatMap((box) => (box.stage?.parents ?? []).map((id) => arrow(boxes.get(id) as Box, box)));
  return html`<div class="wide"><svg class="graph" width="${width}" height="${height}" role="img" aria-label="Stage graph">
${arrows}${all.map(drawBox)}</svg></div>`;
}

function layOut({ stages }: Job): Map<number, Box> {
  const byId = new Map(stages.map((stage) => [stage.id, stage]));
  const boxes = new Map<number, Box>();
  const bottoms: number[] = [];
  function place(id: number): Box {
    const placed = boxes.get(id);
    if (placed) return placed;
    const stage = byId.get(id);
    const parents = (stage?.parents ?? []).map(place);
    const column = Math.max(-1, ...parents.map((parent) => parent.column)) + 1;
    const lines = stage ? abridged(stage.operations) : ['output of an earlier job'];
    const y = Math.max(bottoms[column] ?? 1, parents[0]?.y ?? 0);
    const box = { id, stage, lines, column, x: 1 + column * (WIDTH + GAP.x), y, height: 42 + lines.length * LINE };
    bottoms[column] = y + box.height + GAP.y;
    boxes.set(id, box);
    return box;
  }
  for (const { id } of stages) place(id);
  return boxes;
}

function abridged(operations: string[]): string[] {
  if (operations.length <= MAX_OPERATIONS) return operations;
  return [...operations.slice(0, 3), `${operations.length - 6} more`, ...operations.slice(-3)];
}

function drawBox({ id, stage, lines, x, y, height }: Box): Html {
  const look = !stage ? 'reused' : hasFailed(stage) ? 'failed' : colourOf(id);
  const facts = stage && `${plural(stage.tasks, 'task')}, ${formatDuration(durationOf(stage))}`;
  return html`<g class="stage ${look}" transform="translate(${x} ${y})"><title>${stage?.operations.join('\n')}</title>
<rect width="${WIDTH}" height="${height}" rx="8"/><text x="12" y="22" class="name">Stage ${id}</text>
<text x="${WIDTH - 12}" y="22" text-anchor="end" class="soft">${facts}</text>
${lines.map((line, at) => html`<text x="12" y="${44 + at * LINE}" class="code">${shorten(line, 28)}</text>`)}</g>`;
}

function arrow(from: Box, to: Box): Html {
  const [x1, y1, x2, y2] = [from.x + WIDTH, from.y + 30, to.x - 1, to.y + 30];
  const bytes = from.stage?.metrics?.shuffleBytesWritten;
  return html`<g class="shuffle"><path d="M${x1} ${y1}H${x2 - 40}C${x2 - 10} ${y1} ${x2 - 30} ${y2} ${x2 - 6} ${y2}H${x2}m-6 -4l6 4l-6 4"/>
<text x="${x1 + 5}" y="${y1 - 7}" class="soft">${!!bytes && formatBytes(bytes)}</text></g>`;
}
