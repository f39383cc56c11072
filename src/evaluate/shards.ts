// Tallies each shard of an evaluation, in this process or another, and then adds the tallies up.

import { gather, selectRows } from '../columns/selection.js';
import { outputsPerRow } from '../model/matrix.js';
import { visitFrames } from '../score/shard-frames.js';
import type { SourceAccess } from '../source/files/types.js';
import { InputError } from '../support/errors.js';
import { counted } from '../support/format.js';
import { conclude } from './conclude.js';
import { type Answers, answersFor, type Contender, type Truth, termsOf } from './contender.js';
import type { EvaluationPlan, Field, ShardTask } from './plan.js';
import type { Concluded } from './record.js';
import { addTallies, type Tally, tallyOf } from './tally.js';
import { readTruth, UNKNOWN_CLASS } from './truth.js';

const LEFT_OUT = {
  outcome: 'whose outcome is missing',
  class: 'of a class that the model does not know',
  weight: 'whose weight is missing or not above 0',
  theirs: 'with no usable value in the column that it is set against',
};

export interface Tallied {
  tally?: Tally;
  leftOut: Record<keyof typeof LEFT_OUT, number>;
}

const contendersOf = ({ models, versusColumn }: Field): Contender[] =>
  versusColumn === undefined ? models : [...models, { name: versusColumn }];

export async function tallyShard(
  field: Field,
  { reading, share }: EvaluationPlan,
  task: ShardTask,
  access: SourceAccess,
): Promise<Tallied> {
  const terms = termsOf(field.models[0].file);
  const { labels } = terms;
  const read = await readTruth(reading, terms, task.truth, access);
  const { target = new Float64Array(), weights, times, groups, theirs } = read;
  const holdsClasses = reading.projection.outputs[reading.roles.indexOf('theirs')]?.as === 'category';
  const { input, lineage } = field.models[0].file;
  const missingCodes = (!labels && input.target?.missingCodes) || [];
  const noTimes = input.columns.find(({ name }) => name === lineage.trainedThrough?.column)?.missingCodes;
  const leftOut = { outcome: 0, class: 0, weight: 0, theirs: 0 };
  const kept = selectRows(0, target.length).filter((row) => {
    if (Number.isNaN(target[row]) || missingCodes.includes(target[row])) leftOut.outcome++;
    else if (labels && target[row] === UNKNOWN_CLASS) leftOut.class++;
    else if (weights && !(weights[row] > 0)) leftOut.weight++;
    else if (theirs && (Number.isNaN(theirs[row]) || (holdsClasses && theirs[row] === UNKNOWN_CLASS)))
      leftOut.theirs++;
    else return true;
    return false;
  });
  if (kept.length === 0) return { leftOut };
  const picked = (values?: Float64Array) => values && gather(values, kept);
  const truth: Truth = {
    target: gather(target, kept),
    weights: picked(weights),
    times: picked(times?.map((time) => (noTimes?.includes(time) ? Number.NaN : time))),
    groups: picked(groups),
  };

  const answers: Answers[] = [];
  for (const [at, model] of field.models.entries()) {
    const { add, ...own } = answersFor(model, terms, truth);
    let next = 0;
    await visitFrames(model, task.models[at], access, (frame, first) => {
      const start = next;
      while (kept[next] < first + frame.rows) next++;
      const rows = kept.subarray(start, next).map((row) => row - first);
      if (rows.length > 0) add(frame, rows, start);
    });
    const { name, bytes } = task.truth.shard;
    const isOfOwnSource = model.file.lineage.sources?.some(
      (read) => read.name === name && read.bytes === bytes,
    );
    answers.push({ ...own, isOfOwnSource });
  }
  if (theirs) {
    const [values, outputs] = [gather(theirs, kept), outputsPerRow(labels?.length ?? 0)];
    const isClass = (_: number, i: number): number => Number(values[Math.floor(i / outputs)] === i % outputs);
    const predictions = outputs === 1 ? values : new Float64Array(values.length * outputs).map(isClass);
    answers.push({ predictions, bounds: new Float64Array() });
  }
  return { tally: tallyOf(terms, contendersOf(field), truth, answers, share), leftOut };
}

export function finishEvaluation(
  field: Field,
  { reading, warnings }: EvaluationPlan,
  shards: Tallied[],
): Concluded {
  const terms = termsOf(field.models[0].file);
  const reasons = (Object.keys(LEFT_OUT) as (keyof typeof LEFT_OUT)[]).flatMap((reason) => {
    const rows = shards.reduce((sum, { leftOut }) => sum + leftOut[reason], 0);
    return rows > 0 ? `${counted(rows, 'row')} ${LEFT_OUT[reason]}` : [];
  });
  const tallies = shards.flatMap(({ tally }) => tally ?? []);
  if (tallies.length === 0) {
    const labels = terms.labels?.slice(0, 10).map((label) => `"${label}"`);
    const classes = labels ? `, one of ${labels.join(', ')}` : '';
    throw new InputError(
      'no-rows',
      `No row can be evaluated: the input has ${reasons.join(', and ') || 'none'}. Give rows with an outcome in "${terms.target}"${classes}.`,
    );
  }
  const tally = addTallies(tallies);
  const evaluation = conclude(terms, contendersOf(field), tally, reading.isDated);
  const left = reasons.map((reason) => ({ code: 'rows-left-out', message: `Left out ${reason}.` }));
  evaluation.warnings.push(...left, ...warnings);
  return { evaluation, digest: tally.digest };
}
