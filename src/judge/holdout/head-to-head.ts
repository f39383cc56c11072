// Scores a new model and the one in service on the same rows: held out from the first, and later than the second.

import { numbersOf, type Selection } from '../../model/frame.js';
import { outputsPerRow } from '../../model/matrix.js';
import type { ModelFile, Predictor } from '../../model/model.js';
import { score } from '../metrics/index.js';
import type { Scored } from '../metrics/types.js';
import { type ExperimentData, predictRows } from '../sweep/experiment-data.js';

export interface Champion extends Predictor, Pick<ModelFile, 'distributions'> {
  classLabels?: string[];
  trainedThrough: { column: string; value: number };
}

export interface HeadToHead {
  rows: number;
  challenger: number | null;
  champion: number | null;
}

export function rowsNewTo(
  { trainedThrough }: Pick<Champion, 'trainedThrough'>,
  { frame, holdout }: ExperimentData,
): Selection {
  const times = numbersOf(frame, trainedThrough.column);
  return holdout.filter((row) => times[row] > trainedThrough.value);
}

export function scoreHeadToHead(
  data: ExperimentData,
  challenger: Predictor,
  champion: Champion,
  classLabels?: string[],
): HeadToHead {
  const rows = rowsNewTo(champion, data);
  if (rows.length === 0) return { rows: 0, challenger: null, champion: null };
  const old = predictRows(data, rows, champion);
  return {
    rows: rows.length,
    challenger: score(data.metric, predictRows(data, rows, challenger)),
    champion: score(
      data.metric,
      classLabels && champion.classLabels ? relabelled(old, champion.classLabels, classLabels) : old,
    ),
  };
}

/** Classes may have come, gone or changed places since the older model. It gives a class it never saw no chance. */
function relabelled(scored: Scored, from: string[], to: string[]): Scored {
  if (from.length === to.length && from.every((label, index) => label === to[index])) return scored;
  const { predictions, target } = scored;
  const chance = (row: number, index: number): number => {
    if (index < 0) return 0;
    if (from.length > 2) return predictions[row * from.length + index];
    return index === 1 ? predictions[row] : 1 - predictions[row];
  };
  const sources = (to.length > 2 ? to : [to[1]]).map((label) => from.indexOf(label));
  const outputs = outputsPerRow(to.length);
  const mapped = Float64Array.from({ length: target.length * outputs }, (_, i) =>
    chance(Math.floor(i / outputs), sources[i % outputs]),
  );
  return { target, predictions: mapped, classes: to.length };
}
