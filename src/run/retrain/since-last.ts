// What a run finds on the rows that have come since the last version: their drift, and how the model in service does.

import { gather } from '../../columns/selection.js';
import { conclude } from '../../evaluate/conclude.js';
import { answersFor, termsOf } from '../../evaluate/contender.js';
import type { Concluded } from '../../evaluate/record.js';
import { record } from '../../evaluate/record.js';
import { titleOf } from '../../evaluate/summary.js';
import { tallyOf } from '../../evaluate/tally.js';
import { measureDrift } from '../../judge/checks/drift.js';
import { type ExperimentData, withAllRows } from '../../judge/sweep/experiment-data.js';
import type { Frame, Selection } from '../../model/frame.js';
import type { Lineage } from '../../model/model.js';
import type { Distribution } from '../../model/watch/distribution.js';
import type { RecordedEvaluation } from '../../publish/evaluations.js';
import { fingerprint } from '../../support/hash.js';
import type { Warning } from '../../support/warning.js';
import type { FeatureDrift } from '../records/result.js';
import type { RunContext } from '../stages/context.js';
import type { Champion } from './champions.js';
import { rowsNewTo, timesFor } from './new-rows.js';

/** A run's rows, with every column. */
export interface Rows {
  data: ExperimentData;
  target: string;
  labels?: string[];
  /** The columns that hold dates and times. */
  dates: string[];
}

/** The frame with the target as its one column, which no feature's encoding can then have touched. */
export function outcomesOf({ data, target, labels }: Rows): Frame {
  const { rows } = data.frame;
  if (!labels) return { rows, numbers: new Map([[target, data.target]]), categories: new Map() };
  const classes = { codes: Int32Array.from(data.target), dictionary: labels };
  return { rows, numbers: new Map(), categories: new Map([[target, classes]]) };
}

/** Undefined when the last version was of the same files, or of another table. */
export function driftSince(
  last: Champion,
  rows: Rows,
  sources: Lineage['sources'],
): FeatureDrift[] | undefined {
  const { data, target, labels } = rows;
  const { file, notes } = last;
  if (file.target !== target || fingerprint(file.lineage.sources) === fingerprint(sources)) return undefined;
  const isIn =
    (frame: Frame) =>
    ({ kind, column }: Distribution) =>
      (kind === 'numeric' ? frame.numbers : frame.categories).has(column);
  const watched = file.distributions.filter(isIn(data.frame));
  if (2 * watched.length < file.distributions.length) return undefined;
  // With no row that is later, the old ones may have been rewritten.
  const unseen = rowsNewTo(last, data, labels);
  const fresh = unseen?.length ? unseen : withAllRows(data).train;
  const outcomes = outcomesOf(rows);
  return [
    ...measureDrift(data.frame, fresh, watched),
    ...measureDrift(outcomes, fresh, notes ? [notes.outcomes].filter(isIn(outcomes)) : []),
  ];
}

/** Scores the model in service on the stretch of rows that no version has had, for its record. */
export async function evaluateInService(
  context: RunContext,
  champion: Champion,
  last: Champion | undefined,
  { data, labels, dates }: Rows,
): Promise<RecordedEvaluation | undefined> {
  const terms = termsOf(champion.file);
  const classOf = labels?.map((label) => terms.labels?.indexOf(label) ?? -1);
  const isNewToLast =
    last &&
    rowsNewTo(last, data, labels)?.reduce(
      (marks, row) => marks.fill(1, row, row + 1),
      new Uint8Array(data.frame.rows),
    );
  const rows: Selection | undefined = rowsNewTo(champion, data, labels)?.filter(
    (row) => isNewToLast?.[row] !== 0 && classOf?.[data.target[row]] !== -1,
  );
  if (!rows?.length) return undefined;
  const target = Float64Array.from(rows, (row) => classOf?.[data.target[row]] ?? data.target[row]);
  const times = timesFor(champion, data.frame);
  const truth = {
    target,
    weights: data.weights && gather(data.weights, rows),
    ...(times
      ? { times: gather(times, rows) }
      : { groups: Float64Array.from(rows, (row) => data.units[row]) }),
  };
  // These rows are known to be new, so no hash need be looked up.
  const contender = { ...champion, trainedRows: undefined };
  const answers = answersFor(contender, terms, truth);
  answers.add(data.frame, rows, 0);
  const tally = tallyOf(terms, [contender], truth, [answers]);
  const isDated = dates.includes(champion.file.lineage.trainedThrough?.column ?? '');
  return recordForRun(context, {
    evaluation: conclude(terms, [contender], tally, isDated),
    digest: tally.digest,
  });
}

export const recordForRun = ({ store, run, spec }: RunContext, concluded: Concluded) =>
  record(store, concluded, { source: spec.source.path, evaluatedAt: run.createdAt, runId: run.runId });

export function declineWarnings(inService: RecordedEvaluation | undefined): Warning[] {
  if (!inService?.isWorse) return [];
  const message = `${titleOf(inService)} was in service for these rows. ${inService.summary}`;
  return [{ code: 'got-worse', message }];
}
