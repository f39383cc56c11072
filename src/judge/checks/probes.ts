// What the search for leaks looks at: each column, the time between two times, and the telling words of a text.

import { thin } from '../../columns/selection.js';
import { columnsOfFeatures } from '../../encode/fit-encoders.js';
import { readTexts, wordsOf } from '../../model/encoders/text.js';
import { type Frame, numbersOf, type Selection } from '../../model/frame.js';
import type { ExperimentData } from '../sweep/experiment-data.js';

const PAIRED_TIMES = 6;
const TELLING_WORDS = 5;
const WORD_ROWS = 3_000;

export interface Probe {
  /** The feature to remove if this gives the target away. */
  column: string;
  /** How a warning names it. */
  subject: string;
  kind: 'numeric' | 'categorical';
  /** A frame whose `column` holds the probe's values, in these rows at least. */
  frameFor(...selections: Selection[]): Frame;
}

/** Whatever is chosen here is chosen on `fit` alone. */
export function probesOf(data: ExperimentData, fit: Selection): Probe[] {
  const { frame, features } = data;
  const { numeric, categorical } = columnsOfFeatures(features);
  const plain = (kind: Probe['kind']) => (column: string) => ({
    column,
    subject: `"${column}"`,
    kind,
    frameFor: () => frame,
  });
  const times = features.time?.slice(0, PAIRED_TIMES) ?? [];
  return [
    ...numeric.map(plain('numeric')),
    ...categorical.map(plain('categorical')),
    ...times.flatMap((one, index) => times.slice(index + 1).map((other) => gapProbe(frame, one, other, fit))),
    ...(features.text ?? []).map((column) => wordProbe(data, column, fit)),
  ];
}

/** The later time is the one that cannot be known beforehand. */
function gapProbe(frame: Frame, one: string, other: string, fit: Selection): Probe {
  const [ones, others] = [numbersOf(frame, one), numbersOf(frame, other)];
  const lead = fit.reduce((sum, row) => sum + (Math.sign(others[row] - ones[row]) || 0), 0);
  const [first, column] = lead >= 0 ? [one, other] : [other, one];
  return {
    column,
    subject: `The time from "${first}" to "${column}"`,
    kind: 'numeric',
    frameFor(...selections) {
      const gaps = new Float64Array(frame.rows);
      for (const rows of selections) for (const row of rows) gaps[row] = others[row] - ones[row];
      return { ...frame, numbers: new Map([[column, gaps]]) };
    },
  };
}

/** A text's level is the first of the telling words that it has. */
function wordProbe(data: ExperimentData, column: string, fit: Selection): Probe {
  const { frame } = data;
  const dictionary = tellingWords(data, column, thin(fit, WORD_ROWS));
  return {
    column,
    subject: `The wording of "${column}", such as "${dictionary[0]}",`,
    kind: 'categorical',
    frameFor(...selections) {
      const codes = new Int32Array(frame.rows);
      for (const rows of selections) {
        const found = readTexts(frame, column, rows, (text) => {
          const words = wordsOf(text);
          return dictionary.findIndex((word) => words.includes(word));
        });
        for (let i = 0; i < rows.length; i++) codes[rows[i]] = found[i];
      }
      return { ...frame, categories: new Map([[column, { codes, dictionary }]]) };
    },
  };
}

/** The words whose presence explains the most variance: of an amount, or of belonging to each class. */
function tellingWords({ frame, target, classes }: ExperimentData, column: string, rows: Selection): string[] {
  const newSums = () => ({ rows: 0, totals: new Float64Array(classes || 1) });
  const all = newSums();
  const sumsOf = new Map<string, typeof all>();
  const add = (sums: typeof all, value: number): void => {
    sums.rows++;
    sums.totals[classes ? value : 0] += classes ? 1 : value;
  };
  readTexts(frame, column, rows, (text) => new Set(wordsOf(text))).forEach((words, i) => {
    add(all, target[rows[i]]);
    for (const word of words) {
      const sums = sumsOf.get(word) ?? newSums();
      add(sums, target[rows[i]]);
      sumsOf.set(word, sums);
    }
  });
  const explained = ({ rows: own, totals }: typeof all): number =>
    totals.reduce((sum, total, i) => sum + (total - (own * all.totals[i]) / all.rows) ** 2, 0) /
    (own * (all.rows - own) || 1);
  return Array.from(sumsOf, ([word, sums]) => ({ word, gain: explained(sums) }))
    .sort((a, b) => b.gain - a.gain)
    .slice(0, TELLING_WORDS)
    .map(({ word }) => word);
}
