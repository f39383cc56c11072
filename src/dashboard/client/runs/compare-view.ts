// Several runs side by side: their scores with intervals, and what differs in their specs.
import { html, type TemplateResult } from 'lit-html';
import { higherIsBetter } from '../../../judge/metrics/direction.js';
import { isMetric } from '../../../judge/metrics/table.js';
import { clip, formatSeconds, metricLabel } from '../../../report/format.js';
import { headlineScore } from '../../../report/ranking.js';
import type { ExperimentResult } from '../../../run/records/result.js';
import type { Spec } from '../../../spec/schema.js';
import { InputError } from '../../../support/errors.js';
import { formatCount, formatScore } from '../../../support/format.js';
import { intervalChart } from '../charts/intervals.js';
import { api, type FinishedRun } from '../service/api.js';
import { breakable, heading, localTime, modelLink, runLink, section } from '../ui/parts.js';
import type { Screen } from '../ui/screen.js';
import { type Column, scrolling, table } from '../ui/table.js';
import { winnerOf } from './result.js';
import { specDifferences } from './spec-differences.js';

export const MOST_COMPARED = 12;

interface Side {
  letter: string;
  run: FinishedRun;
  spec: Spec;
}

interface Entry extends Side {
  experiment: ExperimentResult;
}

type Line = [label: unknown, cells: unknown[]];

const badge = (letter: string): TemplateResult => html`<span class="letter">${letter}</span>`;

export function showComparison(screen: Screen, ...runIds: string[]): void {
  screen.poll(async () => {
    if (runIds.length < 2 || runIds.length > MOST_COMPARED)
      throw new InputError(
        'bad-usage',
        `A comparison takes 2 to ${MOST_COMPARED} runs. Tick them in the list.`,
      );
    const sides = await Promise.all(runIds.map(sideOf));
    const title = `${sides.length} runs compared`;
    screen.show(
      title,
      () => html`${heading(title)}${byTarget(sides).map(scores)}${differences(sides)}${overview(sides)}`,
    );
  });
}

async function sideOf(runId: string, at: number): Promise<Side> {
  const [run, spec] = await Promise.all([api.run(runId), api.spec(runId)]);
  if (run.status === 'succeeded')
    return { letter: String.fromCharCode(65 + at), run: run as FinishedRun, spec };
  throw new InputError('conflict', `Run ${runId} has no result to compare: its status is ${run.status}.`);
}

/** Only models of the same column, and the same kind of answer, can be set against each other. */
function byTarget(sides: Side[]): Entry[][] {
  const groups = new Map<string, Entry[]>();
  for (const side of sides) {
    for (const experiment of side.run.experiments) {
      const key = `${experiment.task} ${experiment.target}`;
      groups.set(key, [...(groups.get(key) ?? []), { ...side, experiment }]);
    }
  }
  return [...groups.values()];
}

function scores(entries: Entry[]): unknown {
  const { metric, target } = entries[0].experiment;
  const points = entries.map((entry) => {
    const { experiment } = entry;
    // A run that was tuned for another metric still reports this one, without an interval.
    const isOwn = experiment.metric === metric;
    const value = isOwn ? headlineScore(experiment).score : (experiment.holdout[metric] ?? null);
    const name = entry.run.experiments.length > 1 ? `${entry.run.name}: ${experiment.name}` : entry.run.name;
    const label = html`${badge(entry.letter)} ${runLink(entry.run.runId, clip(name, 60))}`;
    return { ...entry, label, value, interval: isOwn ? experiment.interval : undefined };
  });
  const sign = higherIsBetter(metric) ? -1 : 1;
  const [first, second] = points
    .flatMap(({ value, ...point }) => (value === null ? [] : { ...point, value }))
    .sort((a, b) => sign * (a.value - b.value));

  function judgement(): string {
    if (!second) return 'No other run here has a score for this target.';
    const [a, b] = [first.interval, second.interval];
    const lead = Math.abs(first.value - second.value);
    return [
      lead === 0
        ? `${first.letter} and ${second.letter} share the best ${metricLabel(metric)}.`
        : `${first.letter} has the best ${metricLabel(metric)}, ahead of ${second.letter} by ${formatScore(lead)}.`,
      lead > 0 && a && b && a.low <= b.high && b.low <= a.high
        ? 'Their intervals overlap, so that may be chance.'
        : '',
      new Set(entries.map(holdoutOf)).size > 1 ? 'These runs may have been scored on different rows.' : '',
    ].join(' ');
  }

  const baselines = new Set(
    entries
      .filter(({ experiment }) => experiment.metric === metric)
      .map(({ experiment }) => formatScore(headlineScore(experiment).baseline)),
  );
  return section(
    `Predicting ${target}`,
    html`<p>${judgement()}</p>
      ${intervalChart(points.map((point) => ({ ...point, isBest: point.value === first?.value })))}
      <p class="note">${metricLabel(metric)}, where ${sign < 0 ? 'higher' : 'lower'} is better. Dots are holdout scores, or the mean across
        folds for a run with no holdout. Lines are bootstrap intervals. Baseline: ${[...baselines].join(', ')}.</p>`,
  );
}

function holdoutOf({ spec: { source, filter, sample, holdout, seed }, experiment }: Entry): string {
  return JSON.stringify([source, filter, sample, holdout, seed, experiment.rows.holdout]);
}

function sideBySide(label: string, sides: Side[], lines: Line[]): TemplateResult {
  const columns: Column<Line>[] = [
    { heading: label, style: 'muted', cell: ([name]) => name },
    ...sides.map(({ letter }, at) => ({ heading: badge(letter), cell: ([, cells]: Line) => cells[at] })),
  ];
  return html`<div class="sides" style="--sides: ${sides.length}">${scrolling(label, table(label, columns, lines))}</div>`;
}

function differences(sides: Side[]): unknown {
  const lines = specDifferences(sides.map(({ spec }) => spec)).map(
    ({ path, values }): Line => [
      html`<code>${breakable(path)}</code>`,
      values.map((value) =>
        value === undefined ? html`<span class="muted">not set</span>` : breakable(value),
      ),
    ],
  );
  return section(
    'What differs in their specs',
    lines.length > 0
      ? sideBySide('Setting', sides, lines)
      : html`<p class="muted">Nothing: their specs are the same.</p>`,
  );
}

/** Marked when it is the best of those for its target, and they are not all the same. */
function scoreAmong(all: ExperimentResult[], { target, holdout }: ExperimentResult, metric: string): unknown {
  const own = holdout[metric];
  if (typeof own !== 'number' || !isMetric(metric)) return formatScore(own);
  const leads = all
    .flatMap((other) => (other.target === target ? (other.holdout[metric] ?? []) : []))
    .map((score) => (higherIsBetter(metric) ? own - score : score - own));
  const isBest = Math.min(...leads) === 0 && Math.max(...leads) > 0;
  return isBest
    ? html`<strong>${formatScore(own)}</strong> <span class="tag succeeded">best</span>`
    : formatScore(own);
}

function overview(sides: Side[]): unknown {
  const line = (label: string, cell: (run: FinishedRun) => unknown): Line => [
    label,
    sides.map(({ run }) => cell(run)),
  ];
  const each = (cell: (experiment: ExperimentResult) => unknown) => (run: FinishedRun) =>
    run.experiments.map((experiment) => html`<span class="block">${cell(experiment)}</span>`);
  const all = sides.flatMap(({ run }) => run.experiments);
  const metrics = new Set(all.flatMap(({ holdout }) => Object.keys(holdout)));
  return section(
    'Results',
    sideBySide('Result', sides, [
      line(
        'Model',
        each(({ model }) => modelLink(model)),
      ),
      line('Winner', each(winnerOf)),
      ...[...metrics].map((metric) =>
        line(
          metricLabel(metric),
          each((experiment) => scoreAmong(all, experiment, metric)),
        ),
      ),
      line('Training rows', ({ rows }) => formatCount(rows.train)),
      line('Holdout rows', ({ rows }) => formatCount(rows.holdout)),
      line('Time', ({ seconds }) => formatSeconds(seconds)),
      line('Warnings', ({ warnings }) => [...new Set(warnings.map(({ code }) => code))].join(', ') || 'none'),
      line('Started', ({ createdAt }) => localTime(createdAt)),
    ]),
  );
}
