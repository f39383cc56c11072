import * as Plot from '@observablehq/plot';
import type { Division, Effect } from '../../run/records/details.js';
import type { ExperimentResult } from '../../run/records/result.js';
import { clip, formatShare, formatValue } from '../format.js';
import { figure, type Html } from '../html.js';
import { type Axis, categoryAxis, paddedAxis } from './axes.js';
import { barRows } from './bars.js';
import { ACCENT, drawChart } from './chart.js';
import { fullRange, type Range } from './ranges.js';

const NAMED_DIVISIONS: Division[] = ['month', 'weekday', 'hour', 'word'];

/** The curves of one output share a scale, so that a small effect looks small. */
export function effectFigures(effects: Effect[], { target, classes }: ExperimentResult): Html[] {
  const scale = classes ? 100 : 1;
  const format = classes ? formatShare : formatValue;
  return effects.map(({ column, by, classIndex, usual, points }) => {
    const alike = effects.filter((other) => other.classIndex === classIndex);
    const range = fullRange(
      alike.flatMap((other) => other.points.map(({ prediction }) => scale * prediction)),
    );
    const valueTitle = classes
      ? `Chance of ${clip(classes[classIndex ?? 1], 60)} (%)`
      : `Predicted ${target}`;
    const title = `Effect of ${clip(column, 60)}${NAMED_DIVISIONS.includes(by) ? `, by ${by}` : ''}`;
    if (by === 'level' || by === 'word') {
      const bars = points
        .map(({ label, prediction }) => ({ label, value: scale * prediction }))
        .sort((a, b) => b.value - a.value);
      const labelTitle = by === 'word' ? 'Texts with the word' : column;
      return figure(
        title,
        barRows(bars, {
          labelTitle,
          valueTitle,
          range: fullRange([0, ...range]),
          format: (value) => format(value / scale),
        }),
        `Over all rows: ${format(usual)}.`,
      );
    }
    const isRanged = by === 'number' || by === 'time';
    const placed = points.flatMap(({ at, prediction }, index) =>
      isRanged && at === undefined ? [] : [[at ?? index, scale * prediction]],
    );
    const span = fullRange(placed.map(([at]) => at));
    const x =
      by === 'number'
        ? paddedAxis(column, span)
        : by === 'time'
          ? timeAxis(column, span)
          : categoryAxis(
              `${by} of ${column}`,
              points.map(({ label }) => label),
            );
    const missing = points.find(({ at }) => isRanged && at === undefined);
    const marks = [Plot.line(placed, { stroke: ACCENT, strokeWidth: 1.75, marker: 'dot' })];
    return figure(
      title,
      drawChart({ x, y: paddedAxis(valueTitle, range), plotHeight: 140, marks }),
      missing && `With no value: ${format(missing.prediction)}.`,
    );
  });
}

function timeAxis(title: string, [first, last]: Range): Axis {
  const ticks = [...new Set([first, (first + last) / 2, last])];
  const length = last - first < 3 * 86_400 ? 16 : 10;
  const labels = ticks.map((seconds) =>
    (new Date(1000 * seconds).toJSON() ?? '').slice(0, length).replace('T', ' '),
  );
  return { ...paddedAxis(title, [first, last]), ticks, labels };
}
