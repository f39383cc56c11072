import * as Plot from '@observablehq/plot';
import { counted, formatCount } from '../../support/format.js';
import { formatValue } from '../format.js';
import { figure, type Html } from '../html.js';
import { paddedAxis } from './axes.js';
import { ACCENT, CAUTION, drawChart, legend, MUTED } from './chart.js';
import { bulkRange, clamp, fullRange, type Range, within } from './ranges.js';

type Point = [number, number];
type Line = { slope: number; intercept: number };

export function scatterFigure(title: string, xColumn: string, yColumn: string, points: Point[]): Html {
  const [x, y] = rangesOf(points);
  const { dots, note } = cloud(points, x, y);
  return figure(
    title,
    drawChart({ x: paddedAxis(xColumn, x), y: paddedAxis(yColumn, y), marks: [dots] }),
    note,
  );
}

/** `points` are [predicted, actual]. Both axes share a range, so perfect predictions lie on the diagonal. */
export function fitFigure(target: string, points: Point[], line: Line | null): Html {
  const range = fullRange(rangesOf(points).flat());
  const { dots, note } = cloud(points, range, range);
  const chart = drawChart({
    x: paddedAxis(`Predicted ${target}`, range),
    y: paddedAxis(`Actual ${target}`, range),
    marks: [
      dots,
      Plot.line(segment({ slope: 1, intercept: 0 }, range), { stroke: MUTED, strokeDasharray: '4 4' }),
      line && Plot.line(segment(line, range), { stroke: CAUTION, strokeWidth: 2 }),
    ],
  });
  const entries = [{ label: 'Perfect prediction', colour: MUTED }];
  if (line) entries.push({ label: 'Fitted line', colour: CAUTION });
  return figure(
    'Actual against predicted',
    [chart, legend(entries)],
    line !== null && `Slope ${formatValue(line.slope)}, intercept ${formatValue(line.intercept)}.`,
    note,
  );
}

function rangesOf(points: Point[]): [Range, Range] {
  return [bulkRange(points.map(([x]) => x)), bulkRange(points.map(([, y]) => y))];
}

function cloud(points: Point[], xRange: Range, yRange: Range): { dots: Plot.Markish; note: string } {
  const shown = points.filter(([x, y]) => within(x, xRange) && within(y, yRange));
  const outside = points.length - shown.length;
  return {
    dots: Plot.dot(shown, { r: 2, fill: ACCENT, fillOpacity: shown.length > 200 ? 0.4 : 0.7 }),
    note: `${counted(shown.length, 'row')} drawn${outside > 0 ? `; ${formatCount(outside)} more off the scale` : ''}.`,
  };
}

/** The part of a line that lies inside the square. */
function segment({ slope, intercept }: Line, range: Range): Point[] {
  const ends = slope === 0 ? range : range.map((y) => clamp((y - intercept) / slope, range));
  const points = ends.map((x): Point => [x, slope * x + intercept]);
  return ends[0] === ends[1] ? [] : points.map(([x, y]) => [x, clamp(y, range)]);
}
