import * as Plot from '@observablehq/plot';
import { groups, minIndex } from 'd3-array';
import { html } from 'hono/html';
import type { TaskRecord } from '../../run/records/details.js';
import { counted } from '../../support/format.js';
import { clip, formatSeconds } from '../format.js';
import { figure, type Html } from '../html.js';
import { numberAxis } from './axes.js';
import { ACCENT, CHART_WIDTH, drawChart, FAINT, legend } from './chart.js';

const WIDE = 840;
const LANE_HEIGHT = 9;
const MAX_LANES = 6;
/** With more tasks than this, neighbours are drawn as one bar. */
const MAX_SEPARATE_TASKS = 200;

/** Consecutive tasks in one lane. */
type Span = Omit<TaskRecord, 'runId' | 'stage'> & { tasks: number };

export function timelineFigure(timeline: TaskRecord[]): Html {
  const tasks = timeline.toSorted((a, b) => a.startedAt - b.startedAt);
  const start = tasks[0].startedAt;
  const duration = tasks.reduce((end, task) => Math.max(end, task.endedAt), start + 1) - start;
  const merged = tasks.length > MAX_SEPARATE_TASKS;
  const [unit, unitLength] = duration > 300_000 ? ['Minutes', 60_000] : ['Seconds', 1000];

  let top = 0;
  const stages = groups(tasks, ({ stage }) => stage).map(([name, members]) => {
    const lanes = packLanes(members, merged ? duration / 60 : undefined);
    const height = Math.max(lanes.length + 1, 2.5);
    const first = top + (height - lanes.length) / 2;
    const bars = lanes.flatMap((spans, lane) => spans.map((span) => ({ ...span, y: first + lane })));
    top += height;
    return { name, bars, middle: top - height / 2 };
  });

  const draw = (width: number): Html =>
    drawChart({
      width,
      plotHeight: top * LANE_HEIGHT,
      x: numberAxis(`${unit} since the first task`, [0, duration / unitLength]),
      y: {
        title: 'Stage',
        scale: { type: 'linear', domain: [top, 0] },
        ticks: stages.map(({ middle }) => middle),
        labels: stages.map(({ name }) => name),
      },
      marks: [
        Plot.rect(
          stages.flatMap(({ bars }) => bars),
          {
            x1: (bar) => (bar.startedAt - start) / unitLength,
            // Even an instant stays visible.
            x2: (bar) => (Math.max(bar.endedAt, bar.startedAt + (3 * duration) / width) - start) / unitLength,
            y1: ({ y }) => y + 0.1,
            y2: ({ y }) => y + 0.9,
            fill: ({ reused }) => (reused ? FAINT : ACCENT),
            stroke: 'var(--page)',
            strokeWidth: 0.5,
            title: describe,
          },
        ),
      ],
    });
  const key = legend([
    { label: 'Ran', colour: ACCENT },
    { label: 'Reused', colour: FAINT },
  ]);
  return figure(
    'Timeline',
    html`<div class="wide">${draw(WIDE)}</div><div class="narrow">${draw(CHART_WIDTH)}</div>${key}`,
    merged
      ? 'Neighbouring tasks are drawn as one bar.'
      : 'Each bar is a task or a batch of small ones. Those that ran at once are stacked.',
  );
}

/** Puts each task in the first free lane. With `reach`, it joins a like span that ended that recently. */
function packLanes(tasks: TaskRecord[], reach?: number): Span[][] {
  const lanes: { end: number; spans: Span[] }[] = [];
  for (const task of tasks) {
    let lane = lanes.find(({ end }) => end <= task.startedAt);
    if (!lane && lanes.length < MAX_LANES) lanes.push({ end: task.startedAt, spans: [] });
    lane ??= lanes[minIndex(lanes, ({ end, spans }) => (spans.length > 0 ? end : Number.NEGATIVE_INFINITY))];
    lane.end = Math.max(lane.end, task.endedAt);
    const last = lane.spans.findLast(({ reused }) => reused === task.reused);
    if (last && reach !== undefined && task.startedAt - last.endedAt <= reach) {
      last.endedAt = Math.max(last.endedAt, task.endedAt);
      last.tasks++;
    } else {
      lane.spans.push({ ...task, tasks: 1 });
    }
  }
  return lanes.map(({ spans }) => spans);
}

function describe({ label, tasks, startedAt, endedAt }: Span): string {
  const subject = tasks > 1 ? counted(tasks, 'task') : clip(label, 60);
  return `${subject}: ${formatSeconds((endedAt - startedAt) / 1000)}`;
}
