import * as Plot from '@observablehq/plot';
import { groups } from 'd3-array';
import { higherIsBetter } from '../../judge/metrics/direction.js';
import type { MetricName } from '../../judge/metrics/types.js';
import type { Params } from '../../model/model.js';
import { counted } from '../../support/format.js';
import { type Allowance, thin } from '../allowance.js';
import { formatValue, metricLabel } from '../format.js';
import { figure, type Html } from '../html.js';
import type { Ranked } from '../ranking.js';
import { type Axis, categoryAxis, logAxis, paddedAxis } from './axes.js';
import { ACCENT, CAUTION, drawChart, FAINT, MUTED } from './chart.js';
import { clamp, fullRange, type Range, scoreRange, within } from './ranges.js';

export type ScoredCandidate = Ranked & { mean: number };

const MAX_LISTED_VALUES = 8;
const MAX_FOLD_TICKS = 20;

const colourOf = ({ chosen, stopped }: Ranked): string => (chosen ? CAUTION : stopped ? FAINT : ACCENT);

/** `leaders` come best first. */
export function foldSpreadFigure(leaders: ScoredCandidate[], metric: MetricName): Html {
  const folds = leaders.flatMap((candidate, row) =>
    thin(candidate.folds, MAX_FOLD_TICKS).flatMap((score) => (score === null ? [] : [{ row, score }])),
  );
  const means = leaders.map(({ mean }, row) => ({ row, score: mean }));
  const range = scoreRange(
    [...folds, ...means].map(({ score }) => score),
    leaders[0].mean,
  );
  const inside = ({ score }: { score: number }): boolean => within(score, range);
  const chart = drawChart({
    x: paddedAxis(scoreTitle(metric), range),
    y: categoryAxis(
      'Rank',
      leaders.map(({ rank }) => String(rank)),
      0.5,
    ),
    plotHeight: 190,
    marks: [
      Plot.ruleY(
        folds,
        Plot.groupY(
          { x1: 'min', x2: 'max' },
          { y: 'row', x: ({ score }) => clamp(score, range), stroke: MUTED },
        ),
      ),
      Plot.dot(folds.filter(inside), { x: 'score', y: 'row', r: 2, fill: MUTED }),
      Plot.dot(means.filter(inside), {
        x: 'score',
        y: 'row',
        r: 4.5,
        fill: ({ row }) => colourOf(leaders[row]),
      }),
      offScale(means.filter((mean) => !inside(mean)).map(({ row, score }) => [clamp(score, range), row])),
    ],
  });
  return figure(
    'Spread across folds',
    chart,
    'Small dots are folds, large ones means; orange is the winner.',
    !means.every(inside) && 'A cross marks a mean that is off the scale.',
  );
}

/** A plot for each parameter that made a difference, the leading learner's first. */
export function parameterFigures(
  ranked: ScoredCandidate[],
  metric: MetricName,
  allowance: Allowance,
): Html[] {
  const learners = groups(ranked, ({ learner }) => learner);
  const swept = learners.flatMap(([learner, members]) =>
    [...new Set(members.flatMap(({ params }) => Object.keys(params)))]
      .filter((name) => saysSomething(members, name))
      .map((name) => ({ learner, members, name })),
  );
  return swept.slice(0, allowance.parameterPlots).map(({ learner, members, name }) => {
    const title = `${metricLabel(metric)} against ${name}${learners.length > 1 ? ` (${learner})` : ''}`;
    return parameterFigure(title, thin(members, Math.ceil(allowance.points / 3)), name, metric);
  });
}

/** Two values are better read from the leaderboard, and a spread within the best one's standard error is noise. */
function saysSomething(members: ScoredCandidate[], name: string): boolean {
  const leaders = groups(members, ({ params }) => params[name]).map(([, [leader]]) => leader.mean);
  const [low, high] = fullRange(leaders);
  const [{ std, folds }] = members;
  return leaders.length > 2 && high - low > (std ?? 0) / Math.sqrt(folds.length);
}

function parameterFigure(title: string, members: ScoredCandidate[], name: string, metric: MetricName): Html {
  const { axis, position, listed } = parameterAxis(name, valuesOf(members, name));
  const range: Range = scoreRange(
    members.map(({ mean }) => mean),
    members[0].mean,
  );
  const x = ({ params }: Ranked): number => position(params[name]);
  const inside = members.filter(({ mean }) => within(mean, range));
  const outside = members.filter(({ mean }) => !within(mean, range));
  const finished = inside.filter(({ stopped }) => !stopped);
  const leaders = listed ? groups(finished, x).map(([, [leader]]) => leader) : [];
  const chart = drawChart({
    x: axis,
    y: paddedAxis(scoreTitle(metric), range),
    marks: [
      Plot.line(leaders, { x, y: 'mean', sort: x, stroke: ACCENT, strokeWidth: 1, strokeOpacity: 0.6 }),
      // Best last, so that nothing covers it.
      Plot.dot(inside.toReversed(), { x, y: 'mean', r: 3.5, fill: colourOf, fillOpacity: 0.85 }),
      offScale(outside.map((member) => [x(member), clamp(member.mean, range)])),
    ],
  });
  return figure(
    title,
    chart,
    `Each dot is a candidate’s mean${leaders.length > 1 ? '; the line joins the best at each value' : ''}.`,
    members.some(({ stopped }) => stopped) && 'Grey ones were stopped early, on fewer rows.',
    outside.length > 0 && `Crosses: ${counted(outside.length, 'candidate')} off the scale.`,
  );
}

/** Undefined stands for the learner's default, where some candidates leave the parameter out. */
type Value = Params[string] | undefined;

function valuesOf(members: Ranked[], name: string): Value[] {
  const values = [...new Set<Value>(members.map(({ params }) => params[name]))];
  return values.sort((a, b) =>
    typeof a === 'number' && typeof b === 'number' ? a - b : String(a).localeCompare(String(b), 'en'),
  );
}

function parameterAxis(
  name: string,
  values: Value[],
): { axis: Axis; position(value: Value): number; listed: boolean } {
  const numbers = values.filter((value) => typeof value === 'number');
  if (numbers.length <= MAX_LISTED_VALUES) {
    const labels = values.map((value) => (value === undefined ? 'default' : formatValue(value)));
    return { axis: categoryAxis(name, labels), position: (value) => values.indexOf(value), listed: true };
  }
  const [low, high] = fullRange(numbers);
  const axis = low > 0 && high / low >= 100 ? logAxis(name, [low, high]) : paddedAxis(name, [low, high]);
  return { axis, position: Number, listed: false };
}

function scoreTitle(metric: MetricName): string {
  return `${metricLabel(metric)} (${higherIsBetter(metric) ? 'higher' : 'lower'} is better)`;
}

function offScale(points: [number, number][]): Plot.Markish {
  return Plot.dot(points, { symbol: 'times', r: 4, stroke: MUTED });
}
