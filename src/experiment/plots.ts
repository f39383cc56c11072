// Summaries of the training rows for the report's plots.

import { assignBins, categoricalBins, numericBins, quantile, sortedValues } from '../columns/distribution.js';
import { histogram } from '../columns/histogram.js';
import { countLevels, labelsOf } from '../columns/levels.js';
import { gather, thin } from '../columns/selection.js';
import { groupBy } from '../features/groups.js';
import {
  type Categories,
  compareLabels,
  type Frame,
  levelLabel,
  numbersOf,
  type Selection,
} from '../model/frame.js';
import type { Numbers } from '../model/matrix.js';
import type { Bins } from '../model/watch/distribution.js';
import type { Box, DataPlot } from '../run/records/details.js';
import type { PlotSpec } from '../spec/schema.js';
import type { Goal } from './data.js';
import { targetValues } from './target.js';

const MOST_LABELS = 24;
const RANKING_ROWS = 1_000;
const RANKING_BINS = 8;
const SCATTER_POINTS = 1_000;
const BOX_SAMPLE_ROWS = 5_000;

/** The target's spread, and how it goes with the features of each kind that say most about it. */
export function defaultPlots(frame: Frame, rows: Selection, { target, classes, features }: Goal): PlotSpec[] {
  const isClassification = classes !== undefined;
  const values = targetValues(frame, target, classes);
  const sample = thin(rows, RANKING_ROWS).filter((row) => !Number.isNaN(values[row]));
  const mostTelling = (all: Bins[]): string[] =>
    all
      .map((bins) => ({
        column: bins.column,
        spread: spreadBetween(assignBins(frame, sample, bins), gather(values, sample)),
      }))
      .sort((a, b) => b.spread - a.spread)
      .map(({ column }) => column);
  const numeric = mostTelling(
    features.numeric.map((column) => numericBins(frame, sample, column, RANKING_BINS)),
  );
  const categorical = mostTelling(
    features.categorical
      .filter((column) => frame.categories.has(column))
      .map((column) => categoricalBins(frame, sample, column, RANKING_BINS)),
  );
  const plots: PlotSpec[] = [{ kind: isClassification ? 'bar' : 'histogram', x: target }];
  for (const column of numeric.slice(0, categorical.length > 0 ? 2 : 3)) {
    plots.push(
      isClassification ? { kind: 'box', x: target, y: column } : { kind: 'scatter', x: column, y: target },
    );
  }
  for (const x of categorical.slice(0, 1))
    plots.push(isClassification ? { kind: 'bar', x } : { kind: 'box', x, y: target });
  return plots;
}

/** The target's sum of squares between bins, plus a constant that is the same for every column. */
function spreadBetween(binOfRow: Int32Array, target: Numbers): number {
  const sums = new Float64Array(RANKING_BINS + 1);
  const counts = new Float64Array(RANKING_BINS + 1);
  binOfRow.forEach((bin, i) => {
    sums[bin] += target[i] - target[0];
    counts[bin]++;
  });
  return sums.reduce((total, sum, bin) => total + (sum * sum) / (counts[bin] || 1), 0);
}

export function summarisePlot(frame: Frame, rows: Selection, { kind, x, y = '', title }: PlotSpec): DataPlot {
  if (kind === 'histogram')
    return {
      kind,
      x,
      title: title ?? `Distribution of ${x}`,
      histogram: histogram(numbersOf(frame, x), rows),
    };
  if (kind === 'scatter') {
    const [xs, ys] = [numbersOf(frame, x), numbersOf(frame, y)];
    const drawn = Array.from(thin(rows, SCATTER_POINTS), (row): [number, number] => [xs[row], ys[row]]);
    const points = drawn.filter((point) => !point.some(Number.isNaN));
    return { kind, x, y, title: title ?? `${y} against ${x}`, points };
  }
  const categories = labelsOf(frame, x);
  const groups = groupsOf(categories, rows);
  if (kind === 'bar') {
    const bars = groups.filter(({ rows }) => rows > 0).map(({ label, rows }) => ({ label, rows }));
    return { kind, x, title: title ?? `Rows by ${x}`, bars };
  }
  const boxes = membersOf(groups, categories, rows).flatMap(
    (members, at) => boxOf(groups[at].label, numbersOf(frame, y), members) ?? [],
  );
  return { kind, x, y, title: title ?? `${y} by ${x}`, boxes };
}

interface Group {
  label: string;
  rows: number;
  /** The last group has none: it takes the rows of all other levels, and may be empty. */
  level?: string;
}

function groupsOf(categories: Categories, rows: Selection): Group[] {
  const levels = countLevels(categories, rows);
  const named = (levels.length > MOST_LABELS ? levels.slice(0, MOST_LABELS - 1) : levels)
    .map((each) => ({ ...each, label: levelLabel(each.level) }))
    .sort((a, b) => compareLabels(a.label, b.label));
  return [
    ...named,
    { label: '(other)', rows: named.reduce((left, level) => left - level.rows, rows.length) },
  ];
}

function membersOf(groups: Group[], { codes, dictionary }: Categories, rows: Selection): Selection[] {
  const indexOf = new Map(groups.map(({ level }, index) => [level, index]));
  const groupOfCode = ['', ...dictionary].map((level) => indexOf.get(level) ?? groups.length - 1);
  const groupOfRow = rows.map((row) => groupOfCode[codes[row] + 1]);
  const { order, starts } = groupBy(groupOfRow, groups.length);
  return groups.map((_, at) => order.subarray(starts[at], starts[at + 1]).map((place) => rows[place]));
}

function boxOf(label: string, values: Numbers, members: Selection): Box | undefined {
  const sorted = sortedValues(values, thin(members, BOX_SAMPLE_ROWS));
  if (sorted.length === 0) return undefined;
  const [q1, median, q3] = [0.25, 0.5, 0.75].map((share) => quantile(sorted, share));
  const reach = 1.5 * (q3 - q1);
  const low = sorted.find((value) => value >= q1 - reach) ?? q1;
  const high = sorted.findLast((value) => value <= q3 + reach) ?? q3;
  return { label, rows: members.length, low, q1, median, q3, high };
}
